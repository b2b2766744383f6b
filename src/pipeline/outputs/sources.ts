// Outputs read a source block by block, and some more than once. One that would make this slow is decoded beforehand.
import { type Box, gridBoxes, pixelCount, type Shape } from '../../core/raster/box.js';
import { copySamples, maskWindow } from '../../core/raster/window.js';
import { frameInMemory, memorySource } from '../../io/read/memory.js';
import type { Source } from '../../io/read/source.js';
import { spillBytes, spillSource } from '../../io/read/spill.js';
import type { MemoryStorage } from '../../io/read/storage.js';
import { readWindow } from '../../io/read/window.js';
import type { WorkContext } from '../../runtime/context.js';
import { allocateFor, defineTask, forEachLimited } from '../../runtime/task.js';
import { releaseWindow } from '../../runtime/transfer.js';
import { rasterBytes, writeWindow } from '../values/raster.js';
import { blockShape, clipped, leastBlock, pixelBytes, tasksAtOnce, withLanes } from './blocks.js';

const LARGEST_BLOCK_BYTES = 48 * 2 ** 20;
/** Node 20 has no longer array. */
const LARGEST_COPY_BYTES = 2 ** 32 - 1;
const PIXEL: Shape = { width: 1, height: 1, depth: 1 };

/** Whether blocks of whole cells cannot be read from it at a fair cost. */
function lacksRandomAccess(source: Source, cell: Shape): boolean {
  const block = clipped(leastBlock(cell, source), source);
  if (source.storage.kind === 'memory') return false;
  return source.storage.kind === 'picture' || pixelCount(block) * pixelBytes(source) > LARGEST_BLOCK_BYTES;
}

function copyBytes(source: Source): number {
  return rasterBytes(source) + Number(source.maskable) * source.frames * pixelCount(source);
}

function decodingBytes(source: Source): number {
  return source.decodeBytes + pixelCount(clipped(blockShape(source, PIXEL, source), source)) * (pixelBytes(source) - 4);
}

/** The stand-in that `decodeOnce` may give, as far as the size of blocks depends on it. */
export function asDecoded(source: Source, cell: Shape): Source {
  return lacksRandomAccess(source, cell) ? { ...source, grain: PIXEL, decodeBytes: 0 } : source;
}

/** What `decodeOnce` takes at least, what it takes to make a copy in memory, and the size of that copy. */
export function decodingNeed(
  source: Source,
  cell: Shape,
  passes: number,
): { least: number; most: number; copy: number } {
  const needed = lacksRandomAccess(source, cell);
  const compressed = !['memory', 'raw'].includes(source.storage.kind);
  const copy = (needed || (compressed && passes > 1)) && copyBytes(source) < LARGEST_COPY_BYTES ? copyBytes(source) : 0;
  return { least: needed ? spillBytes(source) : 0, most: copy && copy + decodingBytes(source), copy };
}

export const copyBlock = defineTask(
  import.meta.url,
  'copyBlock',
  async ({ source, copy, frame, box }: { source: Source; copy: Source; frame: number; box: Box }): Promise<void> => {
    const window = await readWindow(source, frame, box);
    writeWindow(copy, frame, window);
    const whole = frameInMemory(copy, copy.storage as MemoryStorage, frame);
    if (window.mask && whole.mask) copySamples(maskWindow(box, window.mask), maskWindow(whole.box, whole.mask));
    releaseWindow(window);
  },
);

async function copyToMemory(source: Source, given: WorkContext): Promise<Source> {
  const context = withLanes(given, decodingBytes(source), given.memory - copyBytes(source));
  const pixels = source.frames * pixelCount(source);
  const mask = source.maskable ? allocateFor(context.runner, 'u8', pixels).fill(1) : undefined;
  const copy = memorySource(source, allocateFor(context.runner, source.type, source.bands * pixels), mask);
  const boxes = [...gridBoxes(source, blockShape(source, PIXEL, source))];
  await forEachLimited(Array(source.frames * boxes.length).keys(), tasksAtOnce(context), (index) => {
    context.signal?.throwIfAborted();
    const [frame, box] = [Math.floor(index / boxes.length), boxes[index % boxes.length]];
    return context.runner.run(copyBlock, { source, copy, frame, box });
  });
  return { ...copy, bandFacts: source.bandFacts };
}

/** A source is to be read `passes` times in blocks of whole cells, by work that takes `reserved` bytes. */
export interface Reading {
  cell: Shape;
  passes: number;
  reserved: number;
}

/** The same pixels: in memory if there is room, else in a scratch file if need be. Also gives the memory that they hold. */
export async function decodeOnce(
  source: Source,
  { cell, passes, reserved }: Reading,
  context: WorkContext,
): Promise<{ source: Source; held: number }> {
  const { most, copy } = decodingNeed(source, cell, passes);
  if (copy > 0 && Math.max(most, copy + reserved) <= context.memory)
    return { source: await copyToMemory(source, context), held: copy };
  return { source: lacksRandomAccess(source, cell) ? await spillSource(source, context) : source, held: 0 };
}

/** Some of a source's bands. One in memory stays whole, so its readers go by `bands`. */
export interface Selection {
  source: Source;
  bands: number[];
  /** Whether its mask is that of the image that was segmented. */
  hasOwnMask: boolean;
}

export function selectBands(source: Source, bands: number[], whole: boolean): Selection {
  if (source.storage.kind === 'memory' || bands.length === source.bands) return { source, bands, hasOwnMask: whole };
  const channels = bands.map((band) => source.channels[band]);
  const bandFacts = source.bandFacts && bands.map((band) => source.bandFacts?.[band] ?? {});
  let { nodata } = source;
  if (nodata && nodata.in !== 'together') {
    const { values, channels: compared } = nodata;
    nodata = { ...nodata, channels, values: channels.map((each) => values[compared.indexOf(each)] ?? Number.NaN) };
  }
  return {
    source: { ...source, bands: bands.length, channels, bandFacts, nodata, noticed: undefined },
    bands: [...bands.keys()],
    hasOwnMask: false,
  };
}

/** Where each band of `part` is in `whole`, if both are the same file and it has them all. */
export function bandsWithin(part: Source, whole: Source): number[] | undefined {
  const inMemory = [part, whole].some(({ storage }) => storage.kind === 'memory');
  if (inMemory ? part.storage !== whole.storage : part.path !== whole.path) return undefined;
  const bands = part.channels.map((channel) => whole.channels.indexOf(channel));
  return bands.includes(-1) || String(part.alphas) !== String(whole.alphas) ? undefined : bands;
}
