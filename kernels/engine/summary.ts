// A patch's summary: what the events inside it say about its border. They come in batches, in order of level, so only
// the components need memory, however many events there are.
//
// The idea is that of the boundary trees of Kazemier, Ouzounis and Wilkinson ("Connected morphological attribute filters
// on distributed memory parallel machines", 2017).
//
// The patch's border is the first vertices of the graph. They win every union, so a component touches the border
// exactly when its root is on it, and the root can stand for the component. A root's word is its latest event.
import { get, reserve, reserveArray, set } from '../memory';
import { binOf } from './bins';
import { attach, extentAt, recordOf, resetComponents, rootOf, setWord, vertexOf, wordOf } from './components';
import { copyExtent, eventLevel, extentBytes, extentOf, firstVertex, secondVertex, setEvent, widen } from './events';
import { append, Output } from './output';
import { readAhead } from './read-ahead';
import { ITEM_BYTES, levelOf, payloadOf } from './sort';

/** In place of a component's latest event, before it has one. */
const NO_EVENT: u32 = u32.MAX_VALUE;

let borderEnd: usize = 0;
/** For each root on the border, as a u16: the bin of its latest event, or 0. */
let latestBins: usize = 0;

/** The events that linked or widened anything, in order of level. A block's second pass needs no others. */
export let effective: usize = 0;
export let effectiveEnd: usize = 0;

/** `keptBytes` is the room for the effective events, or 0 if they are not wanted. */
export function openSummary(borderCount: u32, keptBytes: usize): void {
  resetComponents(NO_EVENT);
  borderEnd = recordOf(borderCount);
  latestBins = reserveArray<u16>(borderCount);
  memory.fill(latestBins, 0, borderCount * 2);
  effective = effectiveEnd = keptBytes ? reserve(keptBytes) : 0;
}

/** Replays a batch, and appends at most one event for each of its items. */
export function extendSummary(items: usize, itemBytes: usize, output: Output): void {
  const bytes = extentBytes();
  for (let item = items, ahead = items, last = items + itemBytes; item < last; item += ITEM_BYTES) {
    if (item === ahead) ahead = readAhead(item, last, 0, 0);
    const event = payloadOf(item);
    let winner = inline.always(rootOf(firstVertex(event)));
    let loser = winner;
    let widened: u32 = 0;
    if (firstVertex(event) !== secondVertex(event)) {
      const other = inline.always(rootOf(secondVertex(event)));
      loser = max(winner, other);
      winner = min(winner, other);
      attach(loser, winner);
      widened = inline.always(widen(extentAt(winner), extentAt(loser), bytes));
    }
    widened |= inline.always(widen(extentAt(winner), extentOf(event), bytes));
    const level = levelOf(item);
    const root = vertexOf(winner);
    const kept = effectiveEnd;
    if (kept) {
      setEvent(kept, root, vertexOf(loser), level);
      inline.always(copyExtent(extentOf(kept), extentAt(winner), bytes));
      effectiveEnd = select<usize>(extentOf(kept) + bytes, kept, widened | <u32>(winner !== loser));
    }
    if (winner >= borderEnd) continue;

    const links = <u32>(winner !== loser) & <u32>(loser < borderEnd);
    if (!(links | widened | <u32>(binOf(level) !== get<u16>(latestBins, root)))) continue;
    set<u16>(latestBins, root, <u16>binOf(level));
    const latest: usize = wordOf(winner);
    // Only complete levels count, so a component that widens again at one level corrects its latest event.
    if (!links && latest < output.end && eventLevel(latest) === level && firstVertex(latest) === root) {
      inline.always(copyExtent(extentOf(latest), extentAt(winner), bytes));
      continue;
    }
    setWord(winner, output.end);
    inline.always(append(output, root, select<u32>(vertexOf(loser), root, links), level, extentAt(winner), bytes));
  }
}
