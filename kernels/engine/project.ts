// The one operation that merges regions: what a timeline of events says about some of its vertices.
//
// Projected onto a region's border, the events inside the region are its summary. The events of the whole image,
// projected likewise, are its context; and the whole image is the region's siblings and its parent's context.
import { arenaMark, get, releaseTo, reserveArray, set } from '../memory';
import { absorb, componentExtent, componentSize, findRoot, plantComponents } from './components';
import { copyExtent, eventBytes, eventLevel, extentOf, firstVertex, secondVertex, setEvent, widen } from './events';
import { itemAt, levelOf, payloadOf } from './sort';
import { timeline, timelineLength } from './timeline';
import { NONE, vertexCount } from './vertices';

/** Writes the projection onto `border`, numbered as the border is, and returns its bytes: at most an event per item. */
export function project(border: usize, borderCount: u32, output: usize): usize {
  const mark = arenaMark();
  plantComponents();
  // Border vertices win every union, so a root's rank on the border stands for its whole component.
  const ranks = reserveArray<u32>(vertexCount);
  memory.fill(ranks, 0xff, vertexCount * 4);
  for (let i: u32 = 0; i < borderCount; i++) set<u32>(ranks, get<u32>(border, i), i);
  const latestEvents = reserveArray<usize>(borderCount);
  memory.fill(latestEvents, 0, borderCount * 4);

  let end = output;
  for (let i: u32 = 0; i < timelineLength; i++) {
    const event = payloadOf(itemAt(timeline, i));
    const level = levelOf(itemAt(timeline, i));
    const a = inline.always(findRoot(firstVertex(event)));
    const b = inline.always(findRoot(secondVertex(event)));
    const aOnBorder = get<u32>(ranks, a) !== NONE;
    const bOnBorder = get<u32>(ranks, b) !== NONE;
    const winner = select<u32>(
      a,
      b,
      select<bool>(componentSize(a) >= componentSize(b), aOnBorder, aOnBorder === bOnBorder),
    );
    const loser = a ^ b ^ winner;
    let widened = inline.always(widen(componentExtent(winner), extentOf(event)));
    if (a !== b && absorb(winner, loser)) widened = true;

    const rank = get<u32>(ranks, winner);
    const links = a !== b && aOnBorder && bOnBorder;
    if (rank === NONE || !(links || widened)) continue;
    // Only complete levels count, so a component that widens again at one level corrects its latest event.
    let latest = get<usize>(latestEvents, rank);
    if (links || !latest || eventLevel(latest) !== level) {
      latest = end;
      end += eventBytes();
      setEvent(latest, rank, links ? get<u32>(ranks, loser) : rank, level);
      set<usize>(latestEvents, rank, latest);
    }
    copyExtent(extentOf(latest), componentExtent(winner));
  }
  releaseTo(mark);
  return end - output;
}
