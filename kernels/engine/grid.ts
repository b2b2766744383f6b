// Boxes and directions. Both are records of i32 that the caller writes into memory.
import { at, get, set } from '../memory';
import { fillLanes, getLanes, LANES, setLanes } from './lanes';
import { Level } from './level';

/** A box in image coordinates. Never constructed: it names the fields of a record. */
export class Box {
  x: i32 = 0;
  y: i32 = 0;
  z: i32 = 0;
  width: i32 = 0;
  height: i32 = 0;
  depth: i32 = 0;
}

export const BOX_BYTES: usize = offsetof<Box>();

export function setBox(box: Box, x: i32, y: i32, z: i32, width: i32, height: i32, depth: i32): void {
  box.x = x;
  box.y = y;
  box.z = z;
  box.width = width;
  box.height = height;
  box.depth = depth;
}

/** Tells whether two boxes have pixels in common, and if so makes `common` their box. */
export function meet(a: Box, b: Box, common: Box): bool {
  const x = max(a.x, b.x);
  const y = max(a.y, b.y);
  const z = max(a.z, b.z);
  const width = min(a.x + a.width, b.x + b.width) - x;
  const height = min(a.y + a.height, b.y + b.height) - y;
  const depth = min(a.z + a.depth, b.z + b.depth) - z;
  if (min(width, min(height, depth)) <= 0) return false;
  setBox(common, x, y, z, width, height, depth);
  return true;
}

// A patch is three boxes, as in src/engine/patches.ts. Its core is the pixels whose edges it computes, its box adds the
// overlap with its neighbours, and its interior is what no neighbour has. The box less the interior is its border.
export const PATCH_BYTES: usize = 3 * BOX_BYTES;

export function coreOf(patch: usize): Box {
  return changetype<Box>(patch);
}

export function boxOf(patch: usize): Box {
  return changetype<Box>(patch + BOX_BYTES);
}

export function interiorOf(patch: usize): Box {
  return changetype<Box>(patch + 2 * BOX_BYTES);
}

export function pixelCount(box: Box): u32 {
  return box.width * box.height * box.depth;
}

export function indexIn(box: Box, x: i32, y: i32, z: i32): u32 {
  return ((z - box.z) * box.height + y - box.y) * box.width + x - box.x;
}

export const MAX_DIRECTIONS = 4;
export let directions: u32 = 0;
const OFFSETS = memory.data(MAX_DIRECTIONS * 3 * 4);

/** Directions are set in order; the last one set is the last there is. */
export function setDirection(direction: u32, x: i32, y: i32, z: i32): void {
  set<i32>(OFFSETS, 3 * direction, x);
  set<i32>(OFFSETS, 3 * direction + 1, y);
  set<i32>(OFFSETS, 3 * direction + 2, z);
  directions = direction + 1;
}

export function dx(direction: u32): i32 {
  return get<i32>(OFFSETS, 3 * direction);
}

export function dy(direction: u32): i32 {
  return get<i32>(OFFSETS, 3 * direction + 1);
}

export function dz(direction: u32): i32 {
  return get<i32>(OFFSETS, 3 * direction + 2);
}

/** How far the neighbour in a direction lies in the box's raster order; 0 if the box is too thin to have such edges. */
export function stepIn(box: Box, direction: u32): u32 {
  const fits = abs(dx(direction)) < box.width && dy(direction) < box.height && dz(direction) < box.depth;
  return fits ? (dz(direction) * box.height + dy(direction)) * box.width + dx(direction) : 0;
}

/** In one direction's array over a box, zeroes the edges that leave the box. */
export function clearLeavingEdges(edges: usize, box: Box, direction: u32): void {
  const width = box.width;
  const slice = width * box.height;
  const count = pixelCount(box);
  if (dx(direction) !== 0)
    for (let p: u32 = dx(direction) > 0 ? width - 1 : 0; p < count; p += width) set<Level>(edges, p, 0);
  if (dy(direction) !== 0)
    for (let p: u32 = slice - width; p < count; p += slice)
      memory.fill(at<Level>(edges, p), 0, width * sizeof<Level>());
  if (dz(direction) !== 0) memory.fill(at<Level>(edges, count - slice), 0, slice * sizeof<Level>());
}

/** Sets every bit of each edge that exists, and none of the others. `valid` is such flags per pixel, or 0 for all. */
export function flagEdges(exists: usize, valid: usize, box: Box, direction: u32): void {
  const step = stepIn(box, direction);
  const count = pixelCount(box) - step;
  if (!valid) fillLanes(exists, count, i32x4.splat(-1));
  else
    for (let p: u32 = 0; p < count; p += LANES)
      setLanes(exists, p, v128.and(getLanes(valid, p), getLanes(valid, p + step)));
  clearLeavingEdges(exists, box, direction);
}

/** Copies the part `inner` of an array over `outer` into a dense array. */
export function gather(target: usize, inner: Box, source: usize, outer: Box): void {
  const width: u32 = inner.width;
  for (let z = inner.z; z < inner.z + inner.depth; z++)
    for (let y = inner.y; y < inner.y + inner.height; y++) {
      const row = at<Level>(source, indexIn(outer, inner.x, y, z));
      for (let x: u32 = 0; x < width; x += LANES) setLanes(target, x, getLanes(row, x));
      target = at<Level>(target, width);
    }
}
