import type { Shape } from '../raster/box.js';

/** One frame's regions. Labels go from 1 to `regions`; 0 is masked. */
export interface Partition extends Shape {
  labels: Uint32Array;
  regions: number;
}

/** The number of pixels, by label. */
export function countPixels({ labels, regions }: Partition): Uint32Array {
  const pixels = new Uint32Array(regions + 1);
  for (let at = 0; at < labels.length; at++) pixels[labels[at]]++;
  pixels[0] = 0;
  return pixels;
}
