// How an image divides into blocks, the work of one task, and blocks into tiles, the work of one Kruskal pass.
//
//      core  ┌───────┐·        A region answers for the edges that start in its core. Its box also takes in their other
//            │       │·        ends (·), so neighbours overlap by a pixel and every edge lies inside some region. The
//            └───────┘·        pixels that it shares are its border; the rest is its interior.
//            ··········
import type { PixelFormat } from '../gradient/kernel.js';
import { type Box, intersect, pixelCount, type Shape, wholeBox } from '../raster/box.js';
import { levelTypeOf } from '../raster/grid.js';
import { bytesPerSample } from '../raster/samples.js';

/** One image, as every task sees it. */
export interface Problem extends PixelFormat {
  image: Shape;
  /** The side of a tile, where the user has chosen one. */
  tile?: number;
}

export interface Region {
  core: Box;
  box: Box;
  interior: Box;
}

/** A block, or a region made of two halves. */
export interface RegionTree extends Region {
  halves?: [RegionTree, RegionTree];
}

const AXES = [
  ['x', 'width'],
  ['y', 'height'],
  ['z', 'depth'],
] as const;
const ANY_SIZE: Shape = { width: 1, height: 1, depth: 1 };

/** A tile numbers its nodes in 16 bits, and can have two for each pixel. */
const MAX_TILE_PIXELS = 2 ** 15 - 1;
const DEFAULT_TILE_SIDE = { plane: 180, volume: 31 };
const TILES_PER_BLOCK = 24;
/** With no memory budget to keep, fewer and larger tasks leave less to the main thread. */
const TILES_PER_STRIPE = 48;
const TAPERINGS = 2;
const MIN_STRIPE = 32;
/** What the overlap, and cutting at whole pixels, add to a block. */
const OVERLAP = 1.05;
/** Blocks of wide pixels are smaller, so that a worker's arena stays small. */
const MAX_BLOCK_BYTES = 4 * 2 ** 20;
/** Below this, sharing a block among threads costs more than it saves. */
const MIN_SHARED_PIXELS = 2 ** 16 + 2 ** 10;
const BLOCKS_PER_THREAD = 4;

function regionOf(core: Box, { image, connectivity }: Problem): Region {
  const box = { ...core };
  const interior = { ...core };
  for (const [start, side] of AXES) {
    if (start === 'z' && connectivity !== 6) continue;
    // Down-left edges also reach the column before the core.
    const before = start === 'x' && connectivity === 8 ? 1 : 0;
    box[start] -= before;
    box[side] += before + 1;
    const sharedAtStart = core[start] > 0 ? 1 : 0;
    const sharedAtEnd = core[start] + core[side] < image[side] ? before : 0;
    interior[start] += sharedAtStart;
    interior[side] = Math.max(0, core[side] - sharedAtStart - sharedAtEnd);
  }
  return { core, box: intersect(box, wholeBox(image)), interior };
}

export function borderLength({ box, interior }: Region): number {
  return pixelCount(box) - pixelCount(interior);
}

/** Cuts across the longest side, at a multiple of `grain`, until every box has at most `limit` pixels. */
function divide(core: Box, problem: Problem, limit: number, grain: Shape): RegionTree {
  const region = regionOf(core, problem);
  const parts = Math.ceil(pixelCount(region.box) / limit);
  const axes = AXES.filter(([, side]) => core[side] > grain[side]);
  if (parts === 1 || axes.length === 0) return region;

  // Long rows copy faster, and slices with no edges between them part for free.
  const weights = { width: 0.7, height: 1, depth: problem.connectivity === 6 ? 1 : Number.POSITIVE_INFINITY };
  const [start, side] = axes.reduce((a, b) => (core[b[1]] * weights[b[1]] > core[a[1]] * weights[a[1]] ? b : a));
  const grains = Math.ceil(core[side] / grain[side]);
  const length = grain[side] * Math.max(1, Math.round((grains * Math.floor(parts / 2)) / parts));
  const first = { ...core, [side]: length };
  const second = { ...core, [start]: core[start] + length, [side]: core[side] - length };
  return { ...region, halves: [divide(first, problem, limit, grain), divide(second, problem, limit, grain)] };
}

export function leavesOf(tree: RegionTree): Region[] {
  return tree.halves ? tree.halves.flatMap(leavesOf) : [tree];
}

function kindOf({ image, connectivity }: Problem): 'plane' | 'volume' {
  return connectivity === 6 && image.depth > 1 ? 'volume' : 'plane';
}

function tilePixels(problem: Problem): number {
  const kind = kindOf(problem);
  const side = problem.tile ?? DEFAULT_TILE_SIDE[kind];
  return Math.min(MAX_TILE_PIXELS, (side + 1) ** (kind === 'plane' ? 2 : 3));
}

export function tilesOf(block: Region, problem: Problem): Region[] {
  return leavesOf(divide(block.core, problem, tilePixels(problem), ANY_SIZE));
}

/** Blocks of equal size, the same number for each thread, so that the threads reach the merge together. */
function blockPixels(problem: Problem, threads: number, tiles: number): number {
  const { image, type, bands, metric } = problem;
  const most = Math.min(
    tilePixels(problem) * tiles,
    MAX_BLOCK_BYTES / (bands * bytesPerSample(levelTypeOf(type, bands, metric))),
  );
  if (threads === 1) return most;
  const rounds = Math.max(BLOCKS_PER_THREAD, Math.ceil(pixelCount(image) / (threads * most)));
  return Math.max(Math.min(most, MIN_SHARED_PIXELS), (OVERLAP * pixelCount(image)) / (threads * rounds));
}

/** For files: blocks start at multiples of `grain`, so that each can be encoded by itself. */
export function divideIntoBlocks(problem: Problem, threads: number, grain: Shape): RegionTree {
  return divide(wholeBox(problem.image), problem, blockPixels(problem, threads, TILES_PER_BLOCK), grain);
}

/** For arrays: blocks span the image's width unless that leaves them thin, so that they copy in one piece. */
export function divideIntoStripes(problem: Problem, threads: number): RegionTree {
  const { image } = problem;
  const limit = blockPixels(problem, threads, TILES_PER_STRIPE);
  const section = limit / image.width;
  const thickness = kindOf(problem) === 'volume' ? Math.sqrt(section) : section;
  const grain = thickness < MIN_STRIPE ? ANY_SIZE : { ...ANY_SIZE, width: image.width };
  const tree = divide(wholeBox(image), problem, limit, grain);
  // The last blocks are smaller, so that the threads end each pass together.
  for (let round = 0; round < (threads > 1 ? TAPERINGS : 0); round++)
    for (const block of leavesOf(tree).slice(-threads))
      Object.assign(
        block,
        divide(block.core, problem, Math.max(MIN_SHARED_PIXELS, 0.7 * pixelCount(block.box)), grain),
      );
  return tree;
}
