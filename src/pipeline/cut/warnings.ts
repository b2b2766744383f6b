// How a cut can fall short of its request, in words.
import type { WorkContext } from '../../runtime/context.js';

const regionsIn = (count: number): string => `${count} ${count === 1 ? 'region' : 'regions'}`;

/** `parts` is the number of pieces that the mask leaves. */
export function countWarning(
  map: string,
  { regions, minArea = 1 }: { regions: number; minArea?: number },
  count: number,
  parts: number,
): string | undefined {
  if (count === regions) return undefined;
  const made = `${regionsIn(count)}, not ${regions}`;
  if (count === 0) return `${made}: every pixel is masked`;
  if (count > regions) return `${made}: the mask splits the image into ${parts} parts`;
  return `${made}: ${map} has no more${minArea > 1 ? ` of at least ${minArea} pixels` : ''}`;
}

/** `areas` has the pixels of each region, or 0. */
export function isolationWarning(areas: Uint32Array | Float64Array, minArea: number): string | undefined {
  const small = areas.filter((pixels) => pixels > 0 && pixels < minArea).length;
  return small > 0 ? `the mask isolates ${regionsIn(small)} of under ${minArea} pixels` : undefined;
}

/** Gives the first of the frames' warnings, and says how many there are. */
export function warnOfFrames(byFrame: (string | undefined)[], { onWarning }: WorkContext): void {
  const frame = byFrame.findIndex(Boolean);
  if (frame < 0) return;
  const count = byFrame.filter(Boolean).length;
  onWarning?.(
    `${byFrame.length > 1 ? `frame ${frame}: ` : ''}${byFrame[frame]}${count > 1 ? ` (${count} frames fall short)` : ''}`,
  );
}
