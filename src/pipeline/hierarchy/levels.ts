// The levels of one frame's edges, tile by tile, whether they lie in an edge map or have to be painted from a tree.
import type { Dendrogram } from '../../core/cut/dendrogram.js';
import { mapIn, openTile } from '../../core/graph/tiles/kernel.js';
import { paintTile, type TileSaliency } from '../../core/graph/tiles/saliency.js';
import { ringed, ringedPixels, type Tiling, tileAt, tilesOf } from '../../core/graph/tiles/tiling.js';
import { type Box, pixelCount } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { allocate, type LevelType } from '../../core/raster/samples.js';
import { copySamples, type Window } from '../../core/raster/window.js';
import { releaseWhole } from '../../core/release.js';
import { type Bytes, readBytes, writeBytes } from '../../io/bytes.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import { viewFrame } from '../values/raster.js';
import { readArray, type StoredArrays } from './arrays.js';

/** The atoms of one frame. */
export interface TileAtoms {
  /** For each tile in turn, and in the room of the largest, a u16 for each of its pixels and its ring. */
  pixels: Bytes;
  /** As in an `AtomTable`. */
  starts: Uint32Array;
}

/** One frame of a hierarchy, as a tree of atoms. */
export interface FrameTree {
  atoms: TileAtoms;
  saliency: StoredArrays<TileSaliency>;
  /** For cuts. `leafOf` is by atom. */
  merges?: { leaves: number; arrays: StoredArrays<Omit<Dendrogram, 'leaves'> & { leafOf: Int32Array }> };
}

export type FrameLevels = { map: Source; frame: number } | { tree: FrameTree };

export function levelType(levels: FrameLevels): LevelType {
  return ('map' in levels ? levels.map.type : levels.tree.saliency.parts.gaps.type) as LevelType;
}

function atomOffset(tiling: Tiling, tile: Box): number {
  return 2 * ringedPixels(tiling) * tileAt(tiling, tile);
}

export function writeAtoms(pixels: Bytes, tiling: Tiling, tile: Box, atoms: Uint16Array): void {
  writeBytes(pixels, atomOffset(tiling, tile), atoms);
}

export function readAtoms(pixels: Bytes, tiling: Tiling, tile: Box): Uint16Array {
  const length = pixelCount(ringed(tiling, tile));
  const { buffer, byteOffset } = readBytes(pixels, atomOffset(tiling, tile), 2 * length);
  return new Uint16Array(buffer, byteOffset, length);
}

/** Lends a window that covers a box. A raster in memory is not copied. */
export async function withWindow<Made>(
  raster: Source,
  frame: number,
  box: Box,
  use: (window: Window) => Made | Promise<Made>,
): Promise<Made> {
  if (raster.storage.kind === 'memory') return use(await viewFrame(raster, frame));
  const window = await readWindow(raster, frame, box);
  const made = await use(window);
  releaseWhole(window.data);
  return made;
}

function paintWeights({ atoms, saliency }: FrameTree, tiling: Tiling, tile: Box): void {
  const [start, end] = atoms.starts.subarray(tileAt(tiling, tile));
  const part = { ranks: readArray(saliency, 'ranks', start, end), gaps: readArray(saliency, 'gaps', start, end) };
  paintTile(readAtoms(atoms.pixels, tiling, tile), part);
}

/** Visits each tile of a box while it is the kernel's tile, with its levels as the weights. */
export async function forEachTile(
  levels: FrameLevels,
  tiling: Tiling,
  box: Box,
  visit: (tile: Box, weights: Window) => void,
): Promise<void> {
  const visitAll = (fill: (tile: Box, weights: Window) => void): void => {
    for (const tile of tilesOf(tiling, box)) {
      openTile(tiling, tile);
      const weights = mapIn('WEIGHTS', tiling, tile, levelType(levels));
      fill(tile, weights);
      visit(tile, weights);
    }
  };
  if ('tree' in levels) return visitAll((tile) => paintWeights(levels.tree, tiling, tile));
  await withWindow(levels.map, levels.frame, box, (map) =>
    visitAll((tile, weights) => copySamples(map, weights, tile)),
  );
}

/** A box of whole tiles. The array is new. */
export async function readLevels(levels: FrameLevels, tiling: Tiling, box: Box): Promise<Window> {
  if ('map' in levels) return readWindow(levels.map, levels.frame, box);
  const bands = DIRECTIONS[tiling.connectivity].length;
  const window = { box, bands, data: allocate(levelType(levels), bands * pixelCount(box)) };
  await forEachTile(levels, tiling, box, (tile, weights) => copySamples(weights, window, tile));
  return window;
}
