// The edge weights of one tile, and which of its edges can be in a minimum spanning forest.
//
//     p ──d── ·      Any two directions d and e span a cycle of four edges. Under a strict order, here by weight,
//     e       e      direction and pixel, the heaviest edge of a cycle is in no minimum spanning forest. Comparing each
//     · ──d── ·      edge with the cycles on both its sides vectorises, and drops a third of the edges of a plane.
import { at } from '../memory';
import { frame, gatherBands, measureDistances, valid } from './gradient';
import { Box, directions, flagEdges, gather, MAX_DIRECTIONS, pixelCount, stepIn } from './grid';
import { fillLanes, getLanes, highest, LANES, setLanes } from './lanes';
import { Level } from './level';
import { PIXELS } from './tile';

// Each direction's array follows a margin, which stands for the edges before the first pixel.
const WEIGHTS = memory.data((2 * MAX_DIRECTIONS + 1) * PIXELS * sizeof<Level>(), 16);
/** Flags, each as wide as a Level, of the edges that are still candidates. */
const CANDIDATES = memory.data(2 * MAX_DIRECTIONS * PIXELS * sizeof<Level>(), 16);
/** Such flags of the pixels that no mask hides. */
export const VALID = memory.data(PIXELS * sizeof<Level>(), 16);

export function weightsOf(direction: u32): usize {
  return at<Level>(WEIGHTS, (2 * direction + 1) * PIXELS);
}

export function candidatesOf(direction: u32): usize {
  return at<Level>(CANDIDATES, (2 * direction + 1) * PIXELS);
}

/** The tile's samples, band after band. */
export let values: usize = 0;

/** Copies the tile out of the block. It reserves `values`, which the caller releases. */
export function loadTile(tile: Box): void {
  const count = pixelCount(tile);
  values = gatherBands(tile);
  if (valid) gather(VALID, tile, valid, frame);
  else fillLanes(VALID, count, i32x4.splat(-1));
  memory.fill(at<Level>(VALID, count), 0, 64 * sizeof<Level>());
}

/** A missing edge gets the highest weight, so that a cycle with such a gap in it never drops a real edge. */
function loadWeights(tile: Box, direction: u32, gradient: usize): void {
  const count = pixelCount(tile);
  const heaviest = v128.splat<Level>(highest());
  const weights = weightsOf(direction);
  const exists = candidatesOf(direction);
  const step = stepIn(tile, direction);
  fillLanes(at<Level>(weights, -step), step, heaviest);
  memory.fill(at<Level>(exists, -step), 0, step * sizeof<Level>());
  if (gradient) gather(weights, tile, at<Level>(gradient, direction * pixelCount(frame)), frame);
  else measureDistances(weights, values, step, count);
  flagEdges(exists, valid ? VALID : 0, tile, direction);
  memory.fill(at<Level>(exists, count), 0, 64 * sizeof<Level>());
  for (let p: u32 = 0; p < count; p += LANES)
    setLanes(weights, p, v128.bitselect(getLanes(weights, p), heaviest, getLanes(exists, p)));
}

function outweighs(weight: v128, other: v128, winsTies: bool): v128 {
  return winsTies ? v128.ge<Level>(weight, other) : v128.gt<Level>(weight, other);
}

/** Drops the edges in direction `d` that are the heaviest of a cycle with direction `e`. */
function dropHeaviest(tile: Box, d: u32, e: u32): void {
  const count = pixelCount(tile);
  const along = weightsOf(d);
  const across = weightsOf(e);
  const candidates = candidatesOf(d);
  const stepD = stepIn(tile, d);
  const stepE = stepIn(tile, e);
  if (stepD === 0 || stepE === 0) return;
  const heaviest = v128.splat<Level>(highest());
  for (let p: u32 = 0; p < count; p += LANES) {
    const weight = getLanes(along, p);
    let after = outweighs(weight, getLanes(along, p + stepE), false);
    after = v128.and(after, outweighs(weight, getLanes(across, p), d < e));
    after = v128.and(after, outweighs(weight, getLanes(across, p + stepD), d < e));
    let before = outweighs(weight, getLanes(along, p - stepE), true);
    before = v128.and(before, outweighs(weight, getLanes(across, p - stepE), d < e));
    before = v128.and(before, outweighs(weight, getLanes(across, p - stepE + stepD), d < e));
    // An edge of the highest weight stays, since the edge that it ties with may be a missing one.
    const dropped = v128.andnot(v128.or(before, after), v128.eq<Level>(weight, heaviest));
    setLanes(candidates, p, v128.andnot(getLanes(candidates, p), dropped));
  }
}

/** `gradient` is the block's edge weights if another back end has computed them, or else 0. */
export function flagCandidates(tile: Box, gradient: usize): void {
  for (let d: u32 = 0; d < directions; d++) loadWeights(tile, d, gradient);
  for (let d: u32 = 0; d < directions; d++)
    for (let e: u32 = 0; e < directions; e++) if (e !== d) dropHeaviest(tile, d, e);
}
