import type { Shape } from '../raster/box.js';

/** Where a pixel is, for a message: `x=3 y=7`, with z and the frame where there are several. All count from 0. */
export function placeOf(image: Shape & { frames: number }, frame: number, pixel: number): string {
  const { width, height, depth, frames } = image;
  const row = Math.floor(pixel / width);
  const slice = depth > 1 ? ` z=${Math.floor(row / height)}` : '';
  return `x=${pixel % width} y=${row % height}${slice}${frames > 1 ? ` frame=${frame}` : ''}`;
}
