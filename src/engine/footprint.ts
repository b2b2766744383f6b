// How much memory the engine takes, from an image's shape alone. The terms follow what the kernels reserve.
import { pixelCount } from '../core/raster/box.js';
import { DIRECTIONS, levelTypeOf } from '../core/raster/grid.js';
import { bytesPerSample } from '../core/raster/samples.js';
import { borderLength, leavesOf, type Patch, type PatchTree, type Problem, tilesOf } from './patches.js';

/** WebAssembly addresses 4 GiB, which leaves room for the edge weights that another back end may hand in. */
export const MAX_ARENA = 3.5 * 2 ** 30;
/** A block with more events than this is solved again, since keeping them takes a second copy in the arena. */
export const MAX_KEPT_EVENT_BYTES = 64 * 2 ** 20;
export const ANCHOR_BYTES = 8;
/** The batches of a summary or a context that gather in the arena before they leave it. */
export const OUTPUT_BATCHES = 4;
/** The most parts that one merge takes, which the kernel keeps as bits. */
const MOST_PARTS = 16;
/** A merge takes more than two parts only while its graph stays this small. */
const WIDE_MERGE_BYTES = 32 * 2 ** 20;

/** In a texture or in noise: a link for each border pixel, and as many widenings again. */
const EVENTS_PER_BORDER_PIXEL = 2;
/** The part of the kernel's fixed arrays that a tile touches, and its table of gaps. */
const TILE_BYTES = { fixed: 2 * 2 ** 20, perLevelByte: 1.5 * 2 ** 20 };
/** For each pixel of a part's border, its vertex and at worst a contact of its own. See kernels/engine/context.ts. */
const BYTES_PER_CONTACT = 12;
const BYTES_PER_VERTEX = 32;

interface Footprint {
  /** The arena of one worker, for any image. */
  arena: number;
  /** What all blocks of a usual image keep between their passes. */
  state: number;
  /** The summaries and contexts that stay in memory when it is roomy. */
  summaries: number;
  /** The pixels of the largest block. */
  blockPixels: number;
}

function levelBytes({ type, bands, metric }: Problem): number {
  return bytesPerSample(levelTypeOf(type, bands, metric));
}

function eventBytes(problem: Problem): number {
  return 8 + levelBytes(problem) * (1 + 2 * problem.bands);
}

/** How many events pass through the arena at a time: enough to pay for a call, and few enough to stay in the cache. */
export function batchLength(eventBytes: number): number {
  return Math.min(4096, Math.ceil(2 ** 17 / eventBytes));
}

/** The usual bound on a patch's summary or context. */
export function summaryBytes(patch: Patch, problem: Problem): number {
  return borderLength(patch) * EVENTS_PER_BORDER_PIXEL * eventBytes(problem);
}

/** A component's record is a power of two long. */
function componentBytes(problem: Problem): number {
  return 2 ** Math.ceil(Math.log2(8 + 2 * problem.bands * levelBytes(problem)));
}

/** Events pass through a merge in batches, so its graph depends only on the borders. Most pixels lie on two of them. */
function graphBytes(union: Patch, parts: Patch[], problem: Problem): number {
  const pixels = parts.reduce((sum, part) => sum + borderLength(part), borderLength(union));
  return pixels * (BYTES_PER_CONTACT + (componentBytes(problem) + BYTES_PER_VERTEX) / 2);
}

/**
 * The parts that one merge joins into a patch: its halves, or theirs, and so on. Every merge replays the events of
 * its parts, so few wide merges cost less than many narrow ones.
 */
export function partsOf(tree: PatchTree, problem: Problem, most: number): PatchTree[] {
  let parts: PatchTree[] = tree.halves ?? [];
  for (;;) {
    const finer = parts.flatMap((part) => part.halves ?? [part]);
    const fits = finer.length <= Math.min(most, MOST_PARTS) && graphBytes(tree, finer, problem) <= WIDE_MERGE_BYTES;
    if (!fits || finer.length === parts.length) return parts;
    parts = finer;
  }
}

function mergeFootprint(tree: PatchTree, problem: Problem): { graph: number; summaries: number } {
  // A block's summary lasts until its context is made.
  const summaries = summaryBytes(tree, problem);
  if (!tree.halves) return { graph: 0, summaries: 2 * summaries };
  const own = graphBytes(tree, partsOf(tree, problem, MOST_PARTS), problem);
  const [a, b] = tree.halves.map((half) => mergeFootprint(half, problem));
  return { graph: Math.max(own, a.graph, b.graph), summaries: summaries + a.summaries + b.summaries };
}

export function footprintOf(whole: PatchTree, problem: Problem): Footprint {
  const level = levelBytes(problem);
  const block = leavesOf(whole).reduce((a, b) => (pixelCount(b.box) > pixelCount(a.box) ? b : a));
  const blockPixels = pixelCount(block.box);
  const tiles = tilesOf(block, problem);
  const tilePixels = tiles.reduce((sum, { box }) => sum + pixelCount(box), 0);
  const borderPixels = tiles.reduce((sum, tile) => sum + borderLength(tile), 0);
  const usualEvents = borderPixels * EVENTS_PER_BORDER_PIXEL * eventBytes(problem);
  // Few levels mean few anchors; among many, a third of the pixels can be one.
  const usualState = tilePixels * (5 + 2 * level + ANCHOR_BYTES * (level === 1 ? 0.125 : 0.375)) + usualEvents;
  // In a smooth image every pixel can be a node, an anchor and an event.
  const blockState = tilePixels * (8 + 2 * level + ANCHOR_BYTES + eventBytes(problem));

  const edgeMap = blockPixels * DIRECTIONS[problem.connectivity].length * level;
  const samples = (blockPixels + 4 * pixelCount(tiles[0].box)) * (problem.bands + 1) * level;
  const items = tilePixels * (level === 8 ? 16 : 8);
  const vertices = (borderPixels + borderLength(block)) / 2;
  // Lists of vertices and merges, the components, the border tree's nodes, and its sparse table.
  const graph = vertices * (36 + componentBytes(problem) + 2 * level + 4 * Math.ceil(Math.log2(vertices + 2)));
  const firstPass = items + Math.min(tilePixels * eventBytes(problem), MAX_KEPT_EVENT_BYTES);
  const secondPass = Math.max(3 * items, 2 * edgeMap);
  const blockArena = samples + blockState + graph + Math.max(firstPass, secondPass);
  const merges = mergeFootprint(whole, problem);
  const batches = MOST_PARTS * (3 + OUTPUT_BATCHES) * batchLength(eventBytes(problem)) * eventBytes(problem);
  return {
    arena:
      TILE_BYTES.fixed +
      TILE_BYTES.perLevelByte * level +
      Math.max(blockArena, whole.halves ? merges.graph + batches : 0),
    state: (usualState / blockPixels) * pixelCount(whole.box),
    summaries: merges.summaries,
    blockPixels,
  };
}
