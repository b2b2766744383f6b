// One tile of an edge map as a small graph: its pixels in atoms, and those edges of its spanning forest that join atoms.
import { type Box, pixelCount } from '../../raster/box.js';
import {
  allocate,
  bytesPerSample,
  type Levels,
  type LevelType,
  type Samples,
  sampleTypeOf,
  viewSamples,
} from '../../raster/samples.js';
import type { Window } from '../../raster/window.js';
import { classifyPixels, kernel, mapIn, view } from './kernel.js';
import { ringed, type Tiling } from './tiling.js';

/** What an atom is: a basin, or what no cut divides that undoes at most `most` merges with `minArea` on both sides. */
export type Contraction =
  { to: 'basins'; shore: boolean } | { to: 'zones'; most?: number; minArea?: number; wholeForest?: boolean };

/** The kernel's tile, whose maps the caller has filled in. */
export interface OpenTile {
  tiling: Tiling;
  tile: Box;
  type: LevelType;
  /** The type of the map that breaks ties, if there is one. */
  tieType?: LevelType;
  mask?: Window;
}

/** Atom 0 is the masked pixels. The arrays share one buffer. */
export interface TileGraph {
  /** For each atom from 1 on that other tiles share, the raster index of the pixel that they have in common. Rising. */
  seeds: Uint32Array;
  /** By atom. */
  areas: Uint16Array;
  /** By edge, 4 × the raster index of its first pixel + its direction. Rising, so this is the order of ties. */
  places: Uint32Array;
  /** Two atoms for each edge. */
  ends: Uint16Array;
  levels: Levels;
  ties?: Levels;
  /** By basin, the lowest of its pixels' edges in this tile. */
  bottoms?: Levels;
  /** The pixels that may lie above the bottom of their basin: that basin, and the weight of their lowest edge. */
  shoreAtoms?: Uint16Array;
  shoreLevels?: Levels;
}

/** In a byte of `forestLinks`, the bits above the four directions say that the edge is above level 0. */
export const ABOVE_ZERO = 4;

/** The key of a pixel that has no edge in the tile. */
const MISSING = 2 ** 31 - 1;
const HIGHEST = { u8: 2 ** 8 - 1, u16: 2 ** 16 - 1, u32: 2 ** 32 - 1, f32: Infinity, f64: Infinity };

function isRanked({ type, tieType }: OpenTile): boolean {
  return tieType !== undefined || type === 'u32' || type === 'f64';
}

function makeKeys(open: OpenTile): void {
  const { type, tieType } = open;
  const tieBytes = tieType ? bytesPerSample(tieType) : 0;
  if (isRanked(open)) kernel().rankKeys(bytesPerSample(type), type[0] === 'f', tieBytes, tieType?.[0] === 'f');
  else kernel().widenKeys(bytesPerSample(type));
}

/** What some keys stand for in one of the maps. */
function levelsOf(open: OpenTile, keys: Int32Array, map: 'WEIGHTS' | 'TIES' = 'WEIGHTS'): Levels {
  const type = map === 'TIES' ? (open.tieType as LevelType) : open.type;
  const levels = allocate(type, keys.length);
  if (isRanked(open)) {
    const { data } = mapIn(map, open.tiling, open.tile, type);
    const ranked = view('RANKED', 'i32', data.length + 1);
    for (let i = 0; i < keys.length; i++) if (keys[i] > 0 && keys[i] < MISSING) levels[i] = data[ranked[keys[i]]];
  } else levels.set(type === 'f32' ? viewSamples(type, keys.buffer, keys.byteOffset, keys.length) : keys);
  return levels;
}

/** Turns rising pixels of the tile's box, or edges if `shift` is 2, into those of the image. */
function inImage({ tiling, tile }: OpenTile, local: Uint16Array | Int32Array, shift: number): Uint32Array {
  const box = ringed(tiling, tile);
  const global = new Uint32Array(local.length);
  for (let i = 0, row = 0; i < local.length; row++) {
    const [y, z] = [box.y + (row % box.height), box.z + Math.floor(row / box.height)];
    const offset = ((z * tiling.height + y) * tiling.width + box.x - row * box.width) << shift;
    for (const end = ((row + 1) * box.width) << shift; i < local.length && local[i] < end; i++)
      global[i] = local[i] + offset;
  }
  return global;
}

function describeBasins(open: OpenTile, shore: boolean): Partial<TileGraph> {
  const keys = view('BOTTOMS', 'i32', kernel().atomCount.value);
  const bottoms = levelsOf(open, keys);
  for (let atom = keys.indexOf(MISSING); atom >= 0; atom = keys.indexOf(MISSING, atom + 1))
    bottoms[atom] = HIGHEST[open.type];
  if (!shore) return { bottoms };
  const length = kernel().listShore();
  const shoreLevels = levelsOf(open, view('SHORE_KEYS', 'i32', length));
  return { bottoms, shoreAtoms: view('SHORE_ATOMS', 'u16', length), shoreLevels };
}

function inOneBuffer(graph: TileGraph): TileGraph {
  const arrays = Object.entries(graph) as [string, Samples][];
  const room = ({ byteLength }: Samples): number => 8 * Math.ceil(byteLength / 8);
  const buffer = new ArrayBuffer(arrays.reduce((sum, [, array]) => sum + room(array), 0));
  let offset = 0;
  const copies = arrays.map(([name, array]) => {
    const copy = viewSamples(sampleTypeOf(array), buffer, offset, array.length);
    copy.set(array);
    offset += room(array);
    return [name, copy];
  });
  return Object.fromEntries(copies);
}

/** The atoms are those of the tile's pixels and its ring, and last until this thread's next tile. */
export function contractTile(open: OpenTile, how: Contraction): { graph: TileGraph; atoms: Uint16Array } {
  const { tiling, tile, tieType, mask } = open;
  const call = kernel();
  classifyPixels(tiling, tile, mask);
  makeKeys(open);
  if (how.to === 'basins') call.contractBasins();
  else
    call.contractZones(Math.min(how.most ?? MISSING, MISSING), Math.min(how.minArea ?? 1, MISSING), !how.wholeForest);

  const edges = call.edgeCount.value;
  const keys = view('EDGE_KEYS', 'i32', edges);
  const graph = inOneBuffer({
    seeds: inImage(open, view('OUTLETS', 'u16', call.seedCount.value + 1).subarray(1), 0),
    areas: view('AREAS', 'u16', call.atomCount.value),
    places: inImage(open, view('EDGES', 'i32', edges), 2),
    ends: view('ENDS', 'u16', 2 * edges),
    levels: levelsOf(open, keys),
    ...(tieType && { ties: levelsOf(open, keys, 'TIES') }),
    ...(how.to === 'basins' && describeBasins(open, how.shore)),
  });
  return { graph, atoms: view('LABELS', 'u16', pixelCount(ringed(tiling, tile))) };
}

/** After a contraction with `wholeForest`: by pixel, a bit for each direction in which the tile's forest has an edge. */
export function forestLinks({ tiling, tile }: OpenTile): Window<Uint8Array> {
  const box = ringed(tiling, tile);
  const data = new Uint8Array(pixelCount(box));
  const merges = view('items', 'i32', 2 * kernel().mergeCount.value);
  const zeroKey = kernel().zeroKey.value;
  for (let i = 0; i < merges.length; i += 2)
    data[merges[i] >> 2] |= (1 | (+(merges[i + 1] > zeroKey) << ABOVE_ZERO)) << (merges[i] & 3);
  return { box, bands: 1, data };
}
