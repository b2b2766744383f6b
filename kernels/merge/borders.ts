// The borders between a block's pieces, and what its faces show to the blocks around it.
import { at, get, reserve, reserveArray, set } from '../memory';
import { labels } from './basins';
import { storeChosen } from './lanes';
import { columns, corner, pieceCount, pieces, rowStart, rows, slices } from './pieces';
import { depth, plane, planeCount, slice, stride } from './window';

/** Two pieces, the length of their border as u32, and as f64 the sum of the contrast along it. */
export const BORDER_BYTES: u32 = 20;

/** A hash table of borders. Piece 0 has them too, so that they add up to perimeters. An empty slot has a length of 0. */
let table: usize = 0;
let slotBits: u32 = 0;
let filled: u32 = 0;

/** The distance between the features of four pixels and of those `offset` before them, as f32. */
function contrasts(p: u32, offset: i32): v128 {
  let squares = i32x4.splat(0);
  for (let index: u32 = 0; index < planeCount; index++) {
    const features = at<i16>(plane(index), p);
    const step = i32x4.extend_low_i16x8_u(i16x8.sub(v128.load(features), v128.load(features - 2 * offset)));
    squares = i32x4.add(squares, i32x4.dot_i16x8_s(step, step));
  }
  return f32x4.sqrt(f32x4.convert_i32x4_s(squares));
}

function slotOf(pair: u64): usize {
  let slot = (<u32>pair * 0x9e3779b1 + <u32>(pair >> 32) * 0x85ebca6b) >>> (32 - slotBits);
  let found = load<u64>(table + slot * BORDER_BYTES);
  while (<u32>(found !== pair) & <u32>(found !== 0)) {
    slot = (slot + 1) & ((1 << slotBits) - 1);
    found = load<u64>(table + slot * BORDER_BYTES);
  }
  return table + slot * BORDER_BYTES;
}

function resizeTable(bits: u32): void {
  const old = table;
  const end = filled ? old + (BORDER_BYTES << slotBits) : old;
  slotBits = bits;
  table = reserve(BORDER_BYTES << bits);
  memory.fill(table, 0, BORDER_BYTES << bits);
  for (let record = old; record < end; record += BORDER_BYTES)
    if (load<u64>(record)) memory.copy(slotOf(load<u64>(record)), record, BORDER_BYTES);
}

/** Adds the edges between `count` pixels and those `offset` before them. `room` is for three rows. */
function addEdges(start: u32, count: u32, offset: u32, weight: u32, room: usize): void {
  const lows = room;
  const highs = at<u32>(lows, stride + 8);
  const steps = at<u32>(highs, stride + 8);
  let edges: u32 = 0;
  for (let x: u32 = 0; x < count; x += 4) {
    const here = v128.load(at<u32>(pieces, start + x));
    const before = v128.load(at<u32>(pieces, start + x - offset));
    const chosen = i32x4.bitmask(i32x4.ne(here, before)) & (15 >> (4 - min<u32>(4, count - x)));
    storeChosen(at<u32>(lows, edges), i32x4.min_u(here, before), chosen);
    storeChosen(at<u32>(highs, edges), i32x4.max_u(here, before), chosen);
    storeChosen(at<u32>(steps, edges), contrasts(start + x, offset), chosen);
    edges += popcnt(chosen);
  }
  while ((filled + edges) >> (slotBits - 1)) resizeTable(slotBits + 1);
  let added: u32 = 0;
  for (let edge: u32 = 0; edge < edges; edge++) {
    const pair = ((<u64>get<u32>(highs, edge)) << 32) | get<u32>(lows, edge);
    const record = slotOf(pair);
    const length = load<u32>(record, 8);
    added += <u32>(length === 0);
    store<u64>(record, pair);
    store<u32>(record, length + weight, 8);
    store<f64>(record, load<f64>(record, 12) + <f64>weight * <f64>floor(get<f32>(steps, edge)), 12);
  }
  filled += added;
}

/**
 * Gives the address of the number of borders, then the perimeter of each piece, both as u32, and then the borders. An
 * edge along x, y or z counts for the given length.
 */
export function listBorders(xWeight: u32, yWeight: u32, zWeight: u32): usize {
  const room = reserveArray<u32>(3 * (stride + 8));
  filled = 0;
  resizeTable(32 - clz(8 * pieceCount + 64));
  for (let row: u32 = 0; row < rows * slices; row++) {
    const start = rowStart(row);
    addEdges(start, columns + 1, 1, xWeight, room);
    addEdges(start, columns, stride, yWeight, room);
    if (row % rows === rows - 1) addEdges(start + stride, columns, stride, yWeight, room);
    if (depth === 1) continue;
    addEdges(start, columns, slice, zWeight, room);
    if (row / rows === slices - 1) addEdges(start + slice, columns, slice, zWeight, room);
  }

  const list = reserve(4 * (pieceCount + 1) + BORDER_BYTES * (filled + 1));
  const borders = at<u32>(list, pieceCount + 1);
  memory.fill(list, 0, borders - list);
  let count: u32 = 0;
  for (let record = table; record < table + (BORDER_BYTES << slotBits); record += BORDER_BYTES) {
    const low = load<u32>(record);
    const high = load<u32>(record, 4);
    set<u32>(list, low, get<u32>(list, low) + load<u32>(record, 8));
    set<u32>(list, high, get<u32>(list, high) + load<u32>(record, 8));
    v128.store(borders + count * BORDER_BYTES, v128.load(record));
    store<u32>(borders + count * BORDER_BYTES, load<u32>(record, 16), 16);
    count += <u32>(low !== 0);
  }
  set<u32>(list, 0, count);
  return list;
}

/**
 * Gives the address of three u32 for each edge that leaves the block through one face: the piece inside, the atom if the
 * window has the pixel outside in it too or else 0, and the contrast.
 */
export function listFace(axis: u32, far: bool): usize {
  const step: i32 = axis === 0 ? 1 : axis === 1 ? stride : slice;
  const first = corner + (far ? step * ((axis === 0 ? columns : axis === 1 ? rows : slices) - 1) : 0);
  const outward = far ? step : -step;
  const list = reserveArray<u32>(3 * (axis === 0 ? 1 : columns) * (axis === 1 ? 1 : rows) * (axis === 2 ? 1 : slices));
  let to = list;
  for (let z: u32 = 0; z < (axis === 2 ? 1 : slices); z++)
    for (let y: u32 = 0; y < (axis === 1 ? 1 : rows); y++)
      for (let x: u32 = 0; x < (axis === 0 ? 1 : columns); x++, to += 12) {
        const p = first + z * slice + y * stride + x;
        const atom = get<u32>(labels, p);
        store<u32>(to, get<u32>(pieces, p));
        store<u32>(to, atom === get<u32>(labels, p + outward) ? atom : 0, 4);
        store<u32>(to, <u32>f32x4.extract_lane(contrasts(p, -outward), 0), 8);
      }
  return list;
}
