// Decides, from the headers alone, how the engine divides an image, and what memory that takes.

import { InputError } from '../../core/errors.js';
import { pixelCount, type Shape } from '../../core/raster/box.js';
import { type Connectivity, DIRECTIONS, levelTypeOf, type Metric } from '../../core/raster/grid.js';
import { bytesPerSample } from '../../core/raster/samples.js';
import { footprintOf, MAX_ARENA } from '../../engine/footprint.js';
import { divideIntoBlocks, leavesOf, type PatchTree, type Problem } from '../../engine/patches.js';
import type { Source } from '../../io/read/source.js';
import { spillBytes } from '../../io/read/spill.js';
import type { Preparation } from '../../io/result/meta.js';
import { writeGrain } from '../../io/write/layout.js';
import { formatBytes, MIB } from '../../runtime/memory.js';
import type { Need } from '../need.js';
import { preparedImage, smoothingBytes } from '../prepare.js';
import { previewBytes } from '../preview/preview.js';

/** Up to this, a frame is one thread's work: a film then keeps every thread busy with fewer messages. */
const SMALL_PIXELS = 2 ** 20;
/** For tiles that wait for their turn in a file. Past it they wait on disk. */
const BACKLOG_BYTES = { least: 8 * MIB, most: 64 * MIB };
/** Reading blocks straight from a file decodes the tiles around them too. Past this factor, a copy is cheaper. */
const MAX_REREADING = 2.3;
const PIECE_PIXELS = 2 ** 21;

/** Which of the engine's maps are wanted, and how they are computed. */
interface MapsRequest extends Preparation {
  connectivity: Connectivity;
  metric: Metric;
  tile?: number;
  /** The maps that go to files, with `preview` if one is wanted. */
  written: string[];
  /** The maps that later stages read. */
  held: string[];
}

export interface Plan {
  request: MapsRequest;
  problem: Problem;
  blocks: PatchTree;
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
  need: Need;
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

export function planMaps(source: Source, options: MapsRequest, threads: number): Plan {
  const { width, height, depth, frames } = source;
  const image = { width, height, depth };
  const pixels = pixelCount(image);
  const { type, bands } = preparedImage(source, options);
  const { connectivity, metric, tile } = options;
  const problem = { image, type, bands, connectivity, metric, tile };

  const frameLanes = pixels <= SMALL_PIXELS && threads > 1 ? Math.min(frames, threads + 1) : 1;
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
    threads * blockSmoothing +
    (threads + 1) * blockPixels * (readBytes + 3 * mapBytes) +
    (options.written.includes('preview') ? previewBytes(image) : 0);
  const writers = options.written.filter((name) => name !== 'preview').length + Number(source.maskable);
  const backlog = (bytes: number): number => Math.min(bytes, pixels * frames * mapBytes);
  const backlogBytes = { least: backlog(BACKLOG_BYTES.least), most: backlog(BACKLOG_BYTES.most) };

  const rereads = rereading(blocks, source);
  const spills = rereads > MAX_REREADING;
  const piece = rereads > 1.1 ? pieceOf(source) : undefined;
  const decoders = piece ? Math.min(threads, frameLanes * Math.ceil(pixels / pixelCount(piece))) : threads;
  const decoding = decoders * (source.decodeBytes + (piece ? pixelCount(piece) * readBytes + smoothing(piece) : 0));
  const held = frameLanes * ((piece ? pixels * pixelBytes : 0) + (blocks.halves ? state + summaries : 0));

  const reading = spills ? spillBytes(source) : threads * source.decodeBytes;
  const heldBytes =
    options.held.filter((name) => name !== 'mask').length * mapBytes +
    (options.held.length > 0 ? Number(source.maskable) : 0);
  const need = {
    least: working + writers * backlogBytes.least + reading,
    most: working + writers * backlogBytes.most + decoding + held,
    values: frames * pixels * heldBytes,
    arenas: threads * arena,
  };
  return {
    request: options,
    problem,
    blocks,
    frameLanes,
    piece,
    spills,
    threads,
    arena,
    stateBytes: state,
    backlogBytes,
    need,
  };
}
