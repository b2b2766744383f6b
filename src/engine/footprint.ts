// How much memory the engine takes. The figures per pixel and per border pixel cover noise, the dearest common case.
import { pixelCount } from '../core/raster/box.js';
import { DIRECTIONS, levelTypeOf } from '../core/raster/grid.js';
import { bytesPerSample } from '../core/raster/samples.js';
import { borderLength, leavesOf, type Patch, type PatchTree, type Problem, tilesOf } from './patches.js';

/** WebAssembly addresses 4 GiB, and a task reserves more than it touches. */
export const MAX_ARENA = 2 * 2 ** 30;
const MAX_TEAM_BYTES = 2 ** 37;
/** A link for each border pixel, and as many widenings again. */
const EVENTS_PER_BORDER_PIXEL = 2;
/** The lists of a border's vertices, and the components without their extents. */
const BYTES_PER_BORDER_PIXEL = 24;
/** The border tree and its sparse table. */
const TREE_BYTES_PER_BORDER_PIXEL = 64;
/** The part of the kernel's fixed arrays that a tile touches, and its table of gaps. */
const TILE_BYTES = { fixed: 2 * 2 ** 20, perLevelByte: 1.5 * 2 ** 20 };
/** A block's surroundings are the border of its sibling and that of its parent. */
const SURROUNDINGS = 3;

interface Footprint {
  /** The arena of one worker. */
  arena: number;
  /** What all blocks keep between their passes, and the summaries and contexts above them. */
  state: number;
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

/** The usual bound on a patch's summary or context. */
export function summaryBytes(patch: Patch, problem: Problem): number {
  return borderLength(patch) * EVENTS_PER_BORDER_PIXEL * eventBytes(problem);
}

/** The arena for a graph on so many border pixels and bytes of events: those, their projection, and the sort's two arrays. */
export function graphBytes(borderPixels: number, bytes: number, problem: Problem): number {
  const sorting = (bytes / eventBytes(problem)) * 4 * Math.max(4, levelBytes(problem));
  return 2 * bytes + sorting + borderPixels * (BYTES_PER_BORDER_PIXEL + 4 * problem.bands * levelBytes(problem));
}

function mergeFootprint(tree: PatchTree, problem: Problem): { arena: number; summaries: number } {
  const own = summaryBytes(tree, problem);
  if (!tree.halves) return { arena: 0, summaries: 2 * own };
  const borderPixels = borderLength(tree.halves[0]) + borderLength(tree.halves[1]);
  const events = own + summaryBytes(tree.halves[0], problem) + summaryBytes(tree.halves[1], problem);
  const [a, b] = tree.halves.map((half) => mergeFootprint(half, problem));
  return {
    arena: Math.max(graphBytes(borderPixels, events, problem), a.arena, b.arena),
    summaries: own + a.summaries + b.summaries,
  };
}

export function footprintOf(whole: PatchTree, problem: Problem): Footprint {
  const level = levelBytes(problem);
  const largest = leavesOf(whole).reduce((a, b) => (pixelCount(b.box) > pixelCount(a.box) ? b : a));
  const blockPixels = pixelCount(largest.box);
  const tiles = tilesOf(largest, problem);
  const borderPixels = tiles.reduce((sum, tile) => sum + borderLength(tile), 0);
  const events = tiles.reduce((sum, tile) => sum + summaryBytes(tile, problem), 0);
  // Few levels mean few anchors; among many, a third of the pixels can be one.
  const anchors = blockPixels * (level === 1 ? 0.125 : 0.375);
  const state = (blockPixels + borderPixels) * (5 + 2 * level) + 8 * anchors + events;

  const samples = (blockPixels + 4 * pixelCount(tiles[0].box)) * (problem.bands + 1) * level;
  const edgeMaps = 3 * blockPixels * DIRECTIONS[problem.connectivity].length * level;
  const vertices = borderPixels + SURROUNDINGS * borderLength(largest);
  const allEvents = events + SURROUNDINGS * summaryBytes(largest, problem);
  const graph = graphBytes(vertices, allEvents, problem) + vertices * TREE_BYTES_PER_BORDER_PIXEL;
  const block = samples + edgeMaps + state + graph + anchors * 4 * Math.max(4, level);
  const merges = mergeFootprint(whole, problem);
  return {
    arena: TILE_BYTES.fixed + TILE_BYTES.perLevelByte * level + Math.max(block, merges.arena),
    state: (state / blockPixels) * pixelCount(whole.box),
    summaries: merges.summaries,
    blockPixels,
  };
}

/**
 * The addresses that a team reserves for its store. At worst every pixel is an event, in a block's state and again in a
 * summary and a context at each level of the tree of patches.
 */
export function teamBytes(problem: Problem): number {
  return Math.min(MAX_TEAM_BYTES, 32 * pixelCount(problem.image) * eventBytes(problem));
}
