// What every image that is made of other files needs: a type that holds them all, and the cost of reading them.
import { pixelCount, type Shape } from '../../../core/raster/box.js';
import { bytesPerSample, SAMPLE_TYPES, type SampleType } from '../../../core/raster/samples.js';
import { SLAB_MEMORY } from '../kernel.js';
import type { Source } from '../source.js';

/** A piece that cannot go straight into a window passes through a copy of about this many bytes, or of whole grains. */
const COPY_BYTES = 2 ** 22;

/** Whether every value of the second type is one of the first. */
export function holds(wide: SampleType, narrow: SampleType): boolean {
  if (wide === narrow) return true;
  const larger = bytesPerSample(wide) > bytesPerSample(narrow);
  return larger && (wide[0] === 'f' || narrow[0] === 'u' || (narrow[0] === 'i' && wide[0] === 'i'));
}

export function commonType(types: SampleType[]): SampleType {
  return SAMPLE_TYPES.find((wide) => types.every((type) => holds(wide, type))) as SampleType;
}

/** The memory that decoding a file takes when it is read from start to end into a scratch file. */
export function streamBytesOf({ storage, decodeBytes, masks }: Source): number {
  return 'streamBytes' in storage ? Math.max(storage.streamBytes, masks ? decodeBytes : 0) : decodeBytes;
}

/** Whether a read decodes whole grains even when it goes on from the last, as only a TIFF's strips need not. */
export function decodesWholeGrains({ storage, masks = [] }: Source): boolean {
  if (masks.some(({ grain }) => pixelCount(grain) > 1)) return true;
  return storage.kind === 'mosaic' ? storage.wholeGrains : !['tiff', 'raw'].includes(storage.kind);
}

function pixelBytes({ channelCount, type }: Source): number {
  return 2 * (channelCount * bytesPerSample(type) + 1);
}

/** The rows of a file that are copied at once. */
export function rowsToCopy(file: Source, width: number): number {
  const { height } = file.grain;
  return Math.ceil(COPY_BYTES / (pixelBytes(file) * width * height)) * height;
}

/** The most that reading any one of some files takes. */
export class Demands {
  grain: Shape = { width: 1, height: 1, depth: 1 };
  decodeBytes = SLAB_MEMORY;
  streamBytes = SLAB_MEMORY;
  wholeGrains = false;

  /** With `copied`, the file's pixels pass through a copy on their way. */
  add(file: Source, copied = false): void {
    const copy = copied ? Math.min(file.height, rowsToCopy(file, file.width)) * file.width * pixelBytes(file) : 0;
    this.grain.width = Math.max(this.grain.width, file.grain.width);
    this.grain.height = Math.max(this.grain.height, file.grain.height);
    this.decodeBytes = Math.max(this.decodeBytes, file.decodeBytes + copy);
    this.wholeGrains ||= decodesWholeGrains(file);
    this.streamBytes = Math.max(this.streamBytes, streamBytesOf(file));
  }
}
