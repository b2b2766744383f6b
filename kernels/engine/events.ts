// An event says that at some level two border vertices are connected, in a component whose values reach at least so
// far. With both vertices the same it only widens a component. Summaries and contexts are lists of events.
//
//     │ a: u32 │ b: u32 │ level │ low, high of band 0 │ low, high of band 1 │ …
//                               └──────────────── extent ─────────────────────┘
import { at, get, set } from '../memory';
import { greater, highest, lesser, lowest } from './lanes';
import { Level } from './level';
import { bands, distance } from './norm';

export function extentBytes(): usize {
  return 2 * bands * sizeof<Level>();
}

export function eventBytes(): usize {
  return 8 + sizeof<Level>() + extentBytes();
}

export function firstVertex(event: usize): u32 {
  return load<u32>(event);
}

export function secondVertex(event: usize): u32 {
  return load<u32>(event, 4);
}

export function levelAddress(event: usize): usize {
  return event + 8;
}

export function eventLevel(event: usize): Level {
  return load<Level>(levelAddress(event));
}

export function extentOf(event: usize): usize {
  return event + 8 + sizeof<Level>();
}

export function setVertices(event: usize, a: u32, b: u32): void {
  store<u32>(event, a);
  store<u32>(event, b, 4);
}

export function setEvent(event: usize, a: u32, b: u32, level: Level): void {
  setVertices(event, a, b);
  store<Level>(levelAddress(event), level);
}

export function setExtent(extent: usize, band: u32, low: Level, high: Level): void {
  set<Level>(extent, 2 * band, low);
  set<Level>(extent, 2 * band + 1, high);
}

export function clearExtent(extent: usize): void {
  for (let band: u32 = 0; band < bands; band++) setExtent(extent, band, highest(), lowest());
}

/** Makes `extent` cover two others too, repeats it in `copy`, and tells whether it had to grow. */
export function widen(extent: usize, a: usize, b: usize, copy: usize, bytes: usize): bool {
  let grown: u32 = 0;
  let i: usize = 0;
  do {
    const lowBefore = get<Level>(extent + i, 0);
    const highBefore = get<Level>(extent + i, 1);
    const low = lesser(lowBefore, lesser(get<Level>(a + i, 0), get<Level>(b + i, 0)));
    const high = greater(highBefore, greater(get<Level>(a + i, 1), get<Level>(b + i, 1)));
    setExtent(extent + i, 0, low, high);
    setExtent(copy + i, 0, low, high);
    grown |= <u32>(low < lowBefore) | <u32>(high > highBefore);
    i += 2 * sizeof<Level>();
  } while (i < bytes);
  return grown !== 0;
}

/** A component that no event has widened is flat. */
export function rangeOf(extent: usize): Level {
  if (get<Level>(extent, 0) > get<Level>(extent, 1)) return 0;
  return distance(extent, at<Level>(extent, 1), 2 * sizeof<Level>());
}
