// The levels of one frame's edges, tile by tile, whether they lie in an edge map or have to be painted from a tree.
import type { TileGraph } from '../../core/graph/tiles/contract.js';
import { mapIn, openTile } from '../../core/graph/tiles/kernel.js';
import { type Chain, paintTile } from '../../core/graph/tiles/saliency.js';
import { type Tiling, tileAt, tilesOf } from '../../core/graph/tiles/tiling.js';
import { type Box, pixelCount } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { allocate, type Levels, type LevelType } from '../../core/raster/samples.js';
import { copySamples, type Window } from '../../core/raster/window.js';
import { releaseWhole } from '../../core/release.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import { viewFrame } from '../values/raster.js';
import { readTile, type TileStore } from './store.js';

/**
 * One frame of a hierarchy: by tile, the atoms of its pixels and its ring, and a graph of them with the hierarchy's
 * levels. The minimum spanning forest of all those graphs is the tree.
 */
export type FrameTree = TileStore<Required<Omit<TileGraph, 'undoable'>> & { atoms: Uint16Array }>;

/** Levels that can be read. */
export type FrameLevels = { map: Source; frame: number } | { tree: FrameTree; chains: TileStore<Chain> };

/** Those, or a tree that has not been made ready for painting. */
export type FrameHierarchy = FrameLevels | { tree: FrameTree };

export function levelType(levels: FrameHierarchy): LevelType {
  return ('map' in levels ? levels.map.type : levels.tree.parts.levels.type) as LevelType;
}

/** Lends a window that covers a box. A raster in memory is not copied. */
export async function withWindow(
  raster: Source,
  frame: number,
  box: Box,
  use: (window: Window) => void | Promise<void>,
): Promise<void> {
  if (raster.storage.kind === 'memory') return use(await viewFrame(raster, frame));
  const window = await readWindow(raster, frame, box);
  await use(window);
  releaseWhole(window.data);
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
  if ('map' in levels)
    return withWindow(levels.map, levels.frame, box, (map) =>
      visitAll((tile, weights) => copySamples(map, weights, tile)),
    );
  visitAll((tile) => {
    const number = tileAt(tiling, tile);
    const { atoms, ...graph } = readTile(levels.tree, number, 'atoms', 'seeds', 'areas', 'ends', 'levels');
    paintTile(atoms, graph, readTile(levels.chains, number, 'ends', 'levels'));
  });
}

/** A box of whole tiles. The array is new, unless it is painted into `room`. */
export async function readLevels(levels: FrameLevels, tiling: Tiling, box: Box, room?: Levels): Promise<Window> {
  if ('map' in levels) return readWindow(levels.map, levels.frame, box);
  const bands = DIRECTIONS[tiling.connectivity].length;
  const length = bands * pixelCount(box);
  const window = { box, bands, data: room?.subarray(0, length) ?? allocate(levelType(levels), length) };
  await forEachTile(levels, tiling, box, (tile, weights) => copySamples(weights, window, tile));
  return window;
}
