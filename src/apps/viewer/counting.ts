// The tree of one hierarchy over one frame, or a part of it, and the counts of regions that follow from it.

import { edgeMapForest } from '../../core/cut/forest.js';
import { allocateLike, type Forest, mergeAreas } from '../../core/graph/kruskal.js';
import { MAX_VERTICES } from '../../core/graph/topology.js';
import { type Box, pixelCount, type Shape } from '../../core/raster/box.js';
import { type Levels, type LevelType, sampleTypeOf, storedLimit } from '../../core/raster/samples.js';
import { forestBytes } from '../../pipeline/hierarchy/memory.js';
import { type Edges, edgesSpec, viewEdges } from '../../pipeline/values/edges.js';
import type { Grid } from '../../pipeline/values/grid.js';
import { rasterBytes } from '../../pipeline/values/raster.js';
import type { Counts, Limits } from './page/protocol.js';

/** Which tree. */
export interface TreeRequest {
  /** The first map orders the merges. A second must never fall as regions of the first grow: it is W² after W¹. */
  maps: (Edges & { stops: number[] })[];
  frame: number;
  box: Box;
}

export interface FrameTree {
  forest: Forest;
  area: Uint32Array;
  mask?: Uint8Array;
  valid: number;
  /** By merge, each map's level, and the first stop that is at least that level. */
  maps: { name: string; stops: number[]; level: Levels; stop: Uint8Array }[];
}

/** A part is counted afresh as the view moves, so it stays small enough to take about a second. */
const PART_PIXELS = 2 ** 22;

/** By pixel: the mask, the areas, each merge's stops, and a chain's count for every node. */
const OWN_BYTES = 15;

/** The forest, two maps, and the second's level at each merge. */
export function countingBytes(grid: Grid, type: LevelType): number {
  const map = edgesSpec({ ...grid, frames: 1 }, type);
  const levels = rasterBytes({ ...map, bands: 2 * map.bands + 1 });
  return forestBytes(grid, grid.connectivity, type) + levels + OWN_BYTES * pixelCount(grid);
}

/** The part of an image to count in, if all of it is more than `memory` allows. */
export function partFor(image: Grid, type: LevelType, memory: number): Shape | undefined {
  const fits = (shape: Shape, most: number): boolean =>
    pixelCount(shape) <= most && countingBytes({ ...image, ...shape }, type) <= memory;
  if (fits(image, MAX_VERTICES)) return undefined;
  for (let side = 2048; ; side = Math.floor(side / 32) * 24 || 8) {
    const [width, height, depth] = [image.width, image.height, image.depth].map((length) => Math.min(length, side));
    if (side === 8 || fits({ width, height, depth }, PART_PIXELS)) return { width, height, depth };
  }
}

function stopsOf(level: Levels, stops: number[]): Uint8Array {
  const padded = new Float64Array(256).fill(Number.POSITIVE_INFINITY);
  padded.set(stops.map((stop) => storedLimit(stop, sampleTypeOf(level))));
  const found = new Uint8Array(level.length);
  for (let m = 0, at = 0; m < level.length; m++) {
    if (m === 0 || level[m] !== level[m - 1]) {
      at = 0;
      for (let half = 128; half > 0; half >>= 1) at += half * Number(padded[at + half - 1] < level[m]);
    }
    found[m] = at;
  }
  return found;
}

export async function buildFrameTree({ maps, frame, box }: TreeRequest): Promise<FrameTree> {
  const first = await viewEdges(maps[0], frame, box);
  const { mask } = first;
  const forest = edgeMapForest(first);
  const measured: FrameTree['maps'] = [];
  for (const { stops, ...edges } of maps) {
    const { name } = edges;
    const level =
      measured.length === 0 ? forest.level : atEdges((await viewEdges(edges, frame, box)).data, forest.edge);
    measured.push({ name, stops, level, stop: stopsOf(level, stops) });
  }
  let valid = forest.leaves;
  if (mask) for (let pixel = 0; pixel < mask.length; pixel++) valid -= Number(mask[pixel] === 0);
  return { forest, area: mergeAreas(forest), mask, valid, maps: measured };
}

function atEdges(map: Levels, edges: Uint32Array): Levels {
  const level = allocateLike(map, edges.length);
  for (let m = 0; m < edges.length; m++) level[m] = map[edges[m]];
  return level;
}

/** By stop, the merges whose `level` is at most `limit`. */
function tally(stop: Uint8Array, level: Levels, limit: number): Uint32Array {
  const merges = new Uint32Array(256);
  for (let m = 0; m < stop.length; m++) merges[stop[m]] += Number(level[m] <= limit);
  return merges;
}

/** Every merge within the limits takes one region away, since the merges below it are within them too. */
export function countRegions({ forest, valid, maps }: FrameTree, limits: Limits): Counts {
  const curves: Counts['curves'] = {};
  for (const map of maps) {
    const other = maps.find((each) => each !== map);
    const merges = tally(map.stop, (other ?? map).level, other ? limits[other.name] : Number.POSITIVE_INFINITY);
    let left = valid;
    curves[map.name] = Array.from(merges.subarray(0, map.stops.length + 1), (count) => {
      left -= count;
      return left;
    });
  }
  const [first, second = first] = maps;
  const [firstLimit, secondLimit] = [limits[first.name], limits[second.name]];
  let regions = valid;
  for (let m = 0; m < forest.merges && first.level[m] <= firstLimit; m++)
    regions -= Number(second.level[m] <= secondLimit);
  return { regions, curves };
}
