// The one operation that merges regions: what a timeline of events says about some of its vertices.
//
// Projected onto a region's border, the events inside the region are its summary, and those outside it are its context.
import { extentAt, findRoot, plantComponents, recordOf, setWord, unite, vertexOf, wordOf } from './components';
import { eventBytes, eventLevel, extentBytes, extentOf, firstVertex, secondVertex, setEvent, widen } from './events';
import { ITEM_BYTES, itemAt, levelOf, payloadOf } from './sort';
import { timeline, timelineLength } from './timeline';

/**
 * Writes the projection onto the first `borderCount` vertices, and returns its bytes: at most an event for each item.
 * Those vertices win every union, so a root stands for its whole component. Its word is its latest event, or 0.
 */
export function project(borderCount: u32, output: usize): usize {
  plantComponents(0);
  const borderEnd = recordOf(borderCount);
  const bytes = extentBytes();
  let end = output;
  for (let item = timeline, last = itemAt(timeline, timelineLength); item < last; item += ITEM_BYTES) {
    const event = payloadOf(item);
    const x = recordOf(firstVertex(event));
    const y = recordOf(secondVertex(event));
    const a = inline.always(findRoot(x));
    const b = inline.always(findRoot(y));
    const winner = inline.always(unite(a, b, x, y));
    const loser = max(a, b);
    const widened = inline.always(widen(extentAt(winner), extentAt(loser), extentOf(event), extentOf(end), bytes));
    const links = <u32>(a !== b) & <u32>(loser < borderEnd);
    if (!(links | (<u32>widened & <u32>(winner < borderEnd)))) continue;

    // Only complete levels count, so a component that widens again at one level corrects its latest event.
    const latest: usize = wordOf(winner);
    if (!links && latest && eventLevel(latest) === levelOf(item)) {
      inline.always(widen(extentOf(latest), extentOf(end), extentOf(end), extentOf(end), bytes));
      continue;
    }
    setEvent(end, vertexOf(winner), vertexOf(select<usize>(loser, winner, links)), levelOf(item));
    setWord(winner, end);
    end += eventBytes();
  }
  return end - output;
}
