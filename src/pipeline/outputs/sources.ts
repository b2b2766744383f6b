// Outputs read a source block by block, and some more than once. One that would make this slow is decoded beforehand.
import { pixelCount, type Shape } from '../../core/raster/box.js';
import type { Source } from '../../io/read/source.js';
import { spillBytes, spillSource } from '../../io/read/spill.js';
import type { WorkContext } from '../../runtime/context.js';
import { copyToMemory } from '../values/copy.js';
import { rasterBytes } from '../values/raster.js';
import { blockShape, clipped, leastBlock, pixelBytes, withLanes } from './blocks.js';

const LARGEST_BLOCK_BYTES = 48 * 2 ** 20;
/** Node 20 has no longer array. */
const LARGEST_COPY_BYTES = 2 ** 32 - 1;
const PIXEL: Shape = { width: 1, height: 1, depth: 1 };

/** Whether blocks of whole cells cannot be read from it at a fair cost. */
function needsCopy(source: Source, cell: Shape): boolean {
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
  return needsCopy(source, cell) ? { ...source, grain: PIXEL, decodeBytes: 0 } : source;
}

/** What `decodeOnce` takes at least, what it takes to make a copy in memory, and the size of that copy. */
export function decodingNeed(
  source: Source,
  cell: Shape,
  passes: number,
): { least: number; most: number; copy: number } {
  const needed = needsCopy(source, cell);
  const compressed = !['memory', 'raw'].includes(source.storage.kind);
  const copy = (needed || (compressed && passes > 1)) && copyBytes(source) < LARGEST_COPY_BYTES ? copyBytes(source) : 0;
  return { least: needed ? spillBytes(source) : 0, most: copy && copy + decodingBytes(source), copy };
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
  if (copy > 0 && Math.max(most, copy + reserved) <= context.memory) {
    const copying = withLanes(context, decodingBytes(source), context.memory - copy);
    const frames = [...Array(source.frames).keys()];
    return { source: await copyToMemory(source, frames, blockShape(source, PIXEL, source), copying), held: copy };
  }
  return { source: needsCopy(source, cell) ? await spillSource(source, context) : source, held: 0 };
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
