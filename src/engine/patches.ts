// How an image divides into blocks, the work of one task, and blocks into tiles, the work of one Kruskal pass.
//
//      core  ┌───────┐·        A patch answers for the edges that start in its core. Its box also takes in their other
//            │       │·        ends (·), so neighbours overlap by a pixel and every edge lies inside some patch. The
//            └───────┘·        pixels that it shares are its border; the rest is its interior.
//            ··········

import { type Box, pixelCount, type Shape, wholeBox } from '../core/raster/box.js';
import { levelTypeOf } from '../core/raster/grid.js';
import { bytesPerSample } from '../core/raster/samples.js';
import type { PixelFormat } from './kernel.js';

/** One image, as every task sees it. */
export interface Problem extends PixelFormat {
  image: Shape;
  /** The side of a tile, where the user has chosen one. */
  tile?: number;
}

export interface Patch {
  core: Box;
  box: Box;
  interior: Box;
}

/** A block, or a patch made of two halves. */
export interface PatchTree extends Patch {
  halves?: [PatchTree, PatchTree];
}

const ANY_SIZE: Shape = { width: 1, height: 1, depth: 1 };

/** A tile numbers its nodes in 16 bits, and can have two for each pixel. */
const MAX_TILE_PIXELS = 2 ** 15 - 1;
const DEFAULT_TILE_SIDE = { plane: 180, volume: 31 };
/** A tile that came out a pixel too large would be halved, so its side leaves room for the overlap and for rounding. */
const TILE_MARGIN = 1.7;
const TILES_PER_BLOCK = 24;
/** With no memory budget to keep, fewer and larger blocks leave less to merge. */
const TILES_PER_STRIPE = 64;
/** In a thinner stripe, the border costs more than even shares for the threads save. */
const THIN_STRIPE = { plane: 64, volume: 48 };
/** In a thinner one still, it costs more than copying a block row by row. */
const MIN_STRIPE = 32;
/** What the overlap, and cutting at whole pixels, add to a block. */
const OVERLAP = 1.05;
/** Blocks of wide pixels are smaller, so that a worker's arena stays small. */
const MAX_BLOCK_BYTES = 4 * 2 ** 20;
/** Below this, sharing a block among threads costs more than it saves. */
const MIN_SHARED_PIXELS = 2 ** 16 + 2 ** 10;
const BLOCKS_PER_THREAD = 4;

/** Along one axis, the start and the length of a patch's box, and then of its interior. */
function extend(start: number, length: number, image: number, before: number, after: number): number[] {
  const end = start + length;
  const first = Math.max(0, start - before);
  const inner = start > 0 ? start + after : 0;
  const innerEnd = end < image ? end - before : end;
  return [first, Math.min(image, end + after) - first, inner, Math.max(0, innerEnd - inner)];
}

function patchOf(core: Box, { image, connectivity }: Problem): PatchTree {
  // Down-left edges also reach the column before the core.
  const x = extend(core.x, core.width, image.width, connectivity === 8 ? 1 : 0, 1);
  const y = extend(core.y, core.height, image.height, 0, 1);
  const z = extend(core.z, core.depth, image.depth, 0, connectivity === 6 ? 1 : 0);
  return {
    core,
    box: { x: x[0], y: y[0], z: z[0], width: x[1], height: y[1], depth: z[1] },
    interior: { x: x[2], y: y[2], z: z[2], width: x[3], height: y[3], depth: z[3] },
  };
}

export function borderLength({ box, interior }: Patch): number {
  return pixelCount(box) - pixelCount(interior);
}

/** Cuts across the longest side, at the multiple of `grain` nearest to a share of it. A single grain stays whole. */
function cut(core: Box, share: number, grain: Shape, { connectivity }: Problem): [Box, Box] | undefined {
  const { x, y, z, width, height, depth } = core;
  // Long rows copy faster, and a cut between slices that no edge joins makes no seam.
  const across = width > grain.width ? 0.7 * width : 0;
  const down = height > grain.height ? height : 0;
  const deep = depth > grain.depth ? (connectivity === 6 ? depth : Number.POSITIVE_INFINITY) : 0;
  const longest = Math.max(across, down, deep);
  if (longest === 0) return undefined;
  const part = (side: number, step: number): number => step * Math.max(1, Math.round(Math.ceil(side / step) * share));
  const dx = longest === across ? part(width, grain.width) : 0;
  const dy = !dx && longest === down ? part(height, grain.height) : 0;
  const dz = !dx && !dy ? part(depth, grain.depth) : 0;
  return [
    { x, y, z, width: dx || width, height: dy || height, depth: dz || depth },
    { x: x + dx, y: y + dy, z: z + dz, width: width - dx, height: height - dy, depth: depth - dz },
  ];
}

/** Halves until every box has at most `limit` pixels, into `planned` parts if that is enough. */
function divide(core: Box, problem: Problem, limit: number, grain: Shape, planned = 1): PatchTree {
  const patch = patchOf(core, problem);
  const needed = Math.ceil(pixelCount(patch.box) / limit);
  const parts = Math.max(planned, needed);
  const first = Math.floor(parts / 2);
  const halves = needed > 1 && cut(core, first / parts, grain, problem);
  if (halves)
    patch.halves = [
      divide(halves[0], problem, limit, grain, first),
      divide(halves[1], problem, limit, grain, parts - first),
    ];
  return patch;
}

export function leavesOf(tree: PatchTree, leaves: PatchTree[] = []): PatchTree[] {
  if (tree.halves) for (const half of tree.halves) leavesOf(half, leaves);
  else leaves.push(tree);
  return leaves;
}

function kindOf({ image, connectivity }: Problem): 'plane' | 'volume' {
  return connectivity === 6 && image.depth > 1 ? 'volume' : 'plane';
}

function tilePixels(problem: Problem): number {
  const kind = kindOf(problem);
  const side = problem.tile ?? DEFAULT_TILE_SIDE[kind];
  return Math.min(MAX_TILE_PIXELS, (side + 1) ** (kind === 'plane' ? 2 : 3));
}

export function tilesOf({ core }: Patch, problem: Problem): Patch[] {
  const limit = tilePixels(problem);
  const axes = kindOf(problem) === 'plane' ? 2 : 3;
  const usable = (limit ** (1 / axes) - TILE_MARGIN) ** axes;
  return leavesOf(divide(core, problem, limit, ANY_SIZE, Math.ceil(pixelCount(core) / usable)));
}

function mostBlockPixels(problem: Problem, tiles: number): number {
  const { type, bands, metric } = problem;
  return Math.min(
    tilePixels(problem) * tiles,
    MAX_BLOCK_BYTES / (bands * bytesPerSample(levelTypeOf(type, bands, metric))),
  );
}

/** Blocks of equal size, the same number for each thread, so that the threads reach the merge together. */
function blockPixels({ image }: Problem, threads: number, most: number, wantedRounds: number): number {
  if (threads === 1) return most;
  const rounds = Math.max(wantedRounds, Math.ceil(pixelCount(image) / (threads * most)));
  return Math.max(Math.min(most, MIN_SHARED_PIXELS), (OVERLAP * pixelCount(image)) / (threads * rounds));
}

/** For files: blocks start at multiples of `grain`, so that each can be encoded by itself. */
export function divideIntoBlocks(problem: Problem, threads: number, grain: Shape): PatchTree {
  const limit = blockPixels(problem, threads, mostBlockPixels(problem, TILES_PER_BLOCK), BLOCKS_PER_THREAD);
  return divide(wholeBox(problem.image), problem, limit, grain);
}

/** For arrays: blocks span the image's width unless that leaves them thin, so that they copy in one piece. */
export function divideIntoStripes(problem: Problem, threads: number): PatchTree {
  const { image } = problem;
  const kind = kindOf(problem);
  const stripePixels = (thickness: number): number => image.width * thickness ** (kind === 'plane' ? 1 : 2);
  const worthHalving = Math.max(MIN_SHARED_PIXELS, 2 * stripePixels(THIN_STRIPE[kind]));
  const rounds = Math.min(BLOCKS_PER_THREAD, Math.ceil(pixelCount(image) / (threads * worthHalving)));
  const limit = blockPixels(problem, threads, mostBlockPixels(problem, TILES_PER_STRIPE), rounds);
  const grain = limit < stripePixels(MIN_STRIPE) ? ANY_SIZE : { ...ANY_SIZE, width: image.width };
  const tree = divide(wholeBox(image), problem, limit, grain, Math.round((OVERLAP * pixelCount(image)) / limit));
  // Each thread's last block is halved, so that the threads end each pass closer together.
  if (threads > 1)
    for (const block of leavesOf(tree).slice(-threads))
      if (pixelCount(block.box) > worthHalving)
        block.halves = cut(block.core, 0.5, grain, problem)?.map((half) =>
          patchOf(half, problem),
        ) as PatchTree['halves'];
  return tree;
}
