// Half the pixels of an 8-bit photograph equal the pixel to their left or above. Such a merge comes before all others,
// cannot close a cycle and widens nothing, so it needs no sort, no search for roots and no range.
import { at, get, set } from '../memory';
import { candidatesOf, weightsOf } from './candidates';
import { Box, pixelCount, stepIn } from './grid';
import { ON_BORDER, PARENT, SIZE } from './kruskal';
import { bitsOf, fillLanes, getLanes, highest, LANES, setLanes } from './lanes';
import { Level } from './level';
import { firstOf, pair, secondOf, TILE } from './tile';

const RIGHT = 0;
const DOWN = 1;

/** Flags of the pixels off the border, which alone may be absorbed. */
const INTERIOR = memory.data((TILE + 64) * sizeof<Level>(), 16);
// For each absorbed pixel, the pair of its root and itself, and the root's size before it.
const ROOTS = memory.data(TILE * 4, 16);
const OFFSETS = memory.data(TILE * 4, 16);

let absorbed: u32 = 0;

/** Flags those of the `free` pixels from p on that an edge of weight 0 reaches, and takes these edges off the candidates. */
function claimEdges(p: u32, direction: u32, step: u32, free: v128): v128 {
  const flat = v128.and(free, v128.eq<Level>(getLanes(weightsOf(direction), p - step), v128.splat<Level>(0)));
  setLanes(candidatesOf(direction), p - step, v128.andnot(getLanes(candidatesOf(direction), p - step), flat));
  return flat;
}

/** Between floats, ties are too rare to pay for the search. */
export function absorbFlatZones(tile: Box, border: usize, borderCount: u32): void {
  absorbed = 0;
  if (isFloat<Level>()) return;
  const pixels = pixelCount(tile);
  const right = stepIn(tile, RIGHT);
  const down = stepIn(tile, DOWN);
  fillLanes(INTERIOR, pixels, v128.splat<Level>(highest()));
  memory.fill(at<Level>(INTERIOR, pixels), 0, 64 * sizeof<Level>());
  for (let i: u32 = 0; i < borderCount; i++) set<Level>(INTERIOR, get<u32>(border, i), 0);

  let count: u32 = 0;
  for (let start: u32 = 0; start < pixels; start += 64) {
    let fromLeft: u64 = 0;
    let fromAbove: u64 = 0;
    for (let i: u32 = 0; i < 64; i += LANES) {
      const free = getLanes(INTERIOR, start + i);
      const left = inline.always(claimEdges(start + i, RIGHT, right, free));
      fromLeft |= (<u64>bitsOf(left)) << i;
      fromAbove |= (<u64>bitsOf(inline.always(claimEdges(start + i, DOWN, down, v128.andnot(free, left))))) << i;
    }
    // In raster order, the pixel before has already been given its root.
    for (let flat = fromLeft | fromAbove; flat !== 0; flat &= flat - 1) {
      const p = start + <u32>ctz(flat);
      const root: u32 = get<u16>(PARENT, p - select<u32>(right, down, <u32>(fromLeft >> ctz(flat)) & 1));
      const size = get<u32>(SIZE, root);
      set<u16>(PARENT, p, <u16>root);
      set<u32>(SIZE, root, size + 1);
      set<u32>(ROOTS, count, pair(root, p));
      set<u32>(OFFSETS, count++, size);
    }
  }
  absorbed = count;
}

/** Once every root has its position, puts the absorbed pixels right after it, parted by the node `bottom`. */
export function placeFlatZones(positions: usize, gaps: usize, bottom: u32): void {
  for (let i: u32 = 0, count = absorbed; i < count; i++) {
    const roots = get<u32>(ROOTS, i);
    const position = (<u32>get<u16>(positions, firstOf(roots)) + get<u32>(OFFSETS, i)) % ON_BORDER;
    set<u16>(positions, secondOf(roots), <u16>position);
    set<u16>(gaps, position - 1, <u16>bottom);
  }
}
