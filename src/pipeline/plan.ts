// Decides, from the headers alone, how an image is divided and whether it is held in memory or streamed.

import { InputError } from '../core/errors.js';
import { pixelCount, type Shape } from '../core/raster/box.js';
import { DIRECTIONS, defaultConnectivity, levelTypeOf } from '../core/raster/grid.js';
import { bytesPerSample } from '../core/raster/samples.js';
import { footprintOf, MAX_ARENA } from '../engine/footprint.js';
import { divideIntoBlocks, leavesOf, type PatchTree, type Problem } from '../engine/patches.js';
import type { Source } from '../io/read/source.js';
import { spillBytes } from '../io/read/spill.js';
import { writeGrain } from '../io/write/layout.js';
import { formatBytes, MIB } from '../runtime/memory.js';
import { cutBytes, mapsCut } from './cut/request.js';
import { hierarchyBytes } from './hierarchy/memory.js';
import { wholeFrameOutputs } from './hierarchy/names.js';
import type { ImageContext, ImageOptions } from './options.js';
import { preparedImage, smoothingBytes } from './prepare.js';

/** Up to this, a frame is one thread's work: a batch or a film then keeps every thread busy with less talk between them. */
const SMALL_PIXELS = 2 ** 20;
/** Up to this, the work around an image costs about as much as the work on it. */
const GROUPED_PIXELS = 2 ** 18;
/** An arena up to this size is part of an idle thread's allowance. */
const USUAL_ARENA = 48 * MIB;
/** For tiles that wait for their turn in a file. Past it they wait on disk. */
const BACKLOG_BYTES = { least: 8 * MIB, most: 64 * MIB };
/** The most maps that are written side by side: w1, w2, gradient, range and mask. */
const WRITERS = 5;
const PREVIEW_BYTES = 24 * MIB;
/** Reading blocks straight from a file decodes the tiles around them too. Past this factor, a copy is cheaper. */
const MAX_REREADING = 2.3;
const PIECE_PIXELS = 2 ** 21;

export interface Plan {
  problem: Problem;
  blocks: PatchTree;
  /** Whether the whole image is one task. */
  small: boolean;
  /** How many frames are worked on at once. */
  frameLanes: number;
  /** The unit in which a frame is decoded ahead of its blocks; absent when blocks cost nothing extra to read. */
  piece?: Shape;
  /** Whether streaming has to go through a copy of the source with random access. */
  spills: boolean;
  /** The threads that can be busy with this image, and the arena of each. */
  threads: number;
  arena: number;
  /** What the blocks of a frame may keep between their passes, when in memory. */
  stateBytes: number;
  backlogBytes: { least: number; most: number };
  /** Bytes beyond the idle process: streamed, and in memory. */
  least: number;
  inMemory: number;
}

/** Whole grains, about PIECE_PIXELS of them, in rows as long as can be. */
function pieceOf(source: Source): Shape {
  const piece = { ...source.grain };
  for (const side of ['width', 'height', 'depth'] as const)
    piece[side] = Math.min(source[side], piece[side] * Math.max(1, Math.floor(PIECE_PIXELS / pixelCount(piece))));
  return piece;
}

/** How many times each pixel is decoded when every block is read by itself. */
function rereading(blocks: PatchTree, { grain }: Source): number {
  const covered = (start: number, length: number, step: number): number =>
    (Math.ceil((start + length) / step) - Math.floor(start / step)) * step;
  const decoded = ({ box }: PatchTree): number =>
    covered(box.x, box.width, grain.width) *
    covered(box.y, box.height, grain.height) *
    covered(box.z, box.depth, grain.depth);
  return leavesOf(blocks).reduce((sum, block) => sum + decoded(block), 0) / decoded(blocks);
}

export function planImage(source: Source, options: ImageOptions, poolThreads: number, tile?: number): Plan {
  const { width, height, depth, frames } = source;
  const image = { width, height, depth };
  const pixels = pixelCount(image);
  const { type, bands } = preparedImage(source, options);
  const connectivity = options.connectivity ?? defaultConnectivity(image);
  const problem = { image, type, bands, connectivity, metric: options.metric, tile };

  const small = pixels * frames * Math.ceil(bands / 4) <= SMALL_PIXELS;
  const threads = small ? 1 : poolThreads;
  const frameLanes = pixels <= SMALL_PIXELS && !small ? Math.min(frames, threads + 1) : 1;
  const blocks = divideIntoBlocks(problem, frameLanes > 1 ? 1 : threads, writeGrain(image));
  const { arena, state, summaries, blockPixels } = footprintOf(blocks, problem);
  if (arena > MAX_ARENA)
    throw new InputError(
      `${source.path}: one step of this image needs ${formatBytes(arena)}, and a thread can address ${formatBytes(MAX_ARENA)}; choose fewer ‘bands’, or split the image`,
    );

  const pixelBytes = bands * bytesPerSample(type) + Number(source.maskable);
  // A prepared window lives beside the one that it was made from.
  const readBytes = pixelBytes + source.bands * bytesPerSample(source.type);
  const smoothing = (shape: Shape): number => smoothingBytes(source, options, shape);
  const blockSmoothing = leavesOf(blocks).reduce((most, { box }) => Math.max(most, smoothing(box)), 0);
  const mapBytes = DIRECTIONS[connectivity].length * bytesPerSample(levelTypeOf(type, bands, options.metric));
  const working =
    threads * (arena + blockSmoothing) +
    (threads + 1) * blockPixels * (readBytes + 3 * mapBytes) +
    Math.min(PREVIEW_BYTES, 6 * pixels);
  const writers = Math.min(WRITERS, options.emit.length + 1);
  const backlog = (bytes: number): number => Math.min(bytes, pixels * frames * mapBytes);
  const backlogBytes = { least: backlog(BACKLOG_BYTES.least), most: backlog(BACKLOG_BYTES.most) };

  const rereads = rereading(blocks, source);
  const spills = rereads > MAX_REREADING;
  const piece = rereads > 1.1 ? pieceOf(source) : undefined;
  const decoders = piece ? Math.min(threads, frameLanes * Math.ceil(pixels / pixelCount(piece))) : threads;
  const decoding = decoders * (source.decodeBytes + (piece ? pixelCount(piece) * readBytes + smoothing(piece) : 0));
  const held = frameLanes * ((piece ? pixels * pixelBytes : 0) + (blocks.halves ? state + summaries : 0));

  const described = { ...image, frames, type, bands };
  const emit = [...options.emit, ...options.cuts.flatMap(mapsCut)];
  const hierarchies = hierarchyBytes(described, { ...options, emit, connectivity }, threads);
  const cuts = options.cuts.map((job) => cutBytes(described, connectivity, job, { metric: options.metric, source }));
  const afterwards = { least: Math.max(hierarchies.least, ...cuts), most: Math.max(hierarchies.most, ...cuts) };
  const inMemory = Math.ceil(working + writers * backlogBytes.most + decoding + held + afterwards.most);
  const reading = spills ? spillBytes(source) : threads * source.decodeBytes;
  const least = Math.min(inMemory, Math.ceil(working + writers * backlogBytes.least + reading + afterwards.least));
  return {
    problem,
    blocks,
    small,
    frameLanes,
    piece,
    spills,
    threads,
    arena,
    stateBytes: state,
    backlogBytes,
    least,
    inMemory,
  };
}

/** Bytes beyond `idleMemory`. */
interface MemoryNeeds {
  /** When the image streams, and when it is held in memory. */
  least: number;
  inMemory: number;
  /** What the threads still hold when it is done, since an arena cannot shrink. */
  lingering: number;
  /** Whether it gains by sharing a thread with other images. */
  grouped: boolean;
}

export function memoryNeeds(source: Source, options: ImageOptions, threads: number, tile?: number): MemoryNeeds {
  const { least, inMemory, arena, small } = planImage(source, options, threads, tile);
  // Frames share a decoder's cache, and a hierarchy or a cut takes long enough by itself.
  const plain =
    source.frames * source.depth === 1 && options.cuts.length + wholeFrameOutputs(options.emit).length === 0;
  const grouped = small && plain && pixelCount(source) <= GROUPED_PIXELS;
  return { least, inMemory, grouped, lingering: threads * Math.max(0, arena - USUAL_ARENA) };
}

/** The code of an error that more memory would cure. */
export const TOO_LITTLE_MEMORY = 'ERR_TOO_LITTLE_MEMORY';

export function tooLittleMemory({ path }: Source, bytes: number, { overhead, runner }: ImageContext): InputError {
  const fewer = runner.threads > 1 ? ', or use fewer ‘threads’' : '';
  const message = `${path}: needs ‘memory’ ${formatBytes(overhead + bytes)} or more; raise it${fewer}`;
  return Object.assign(new InputError(message), { code: TOO_LITTLE_MEMORY });
}
