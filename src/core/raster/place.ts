import type { Shape } from './box.js';

export function coordinatesOf({ width, height }: Shape, pixel: number): { x: number; y: number; z: number } {
  const row = Math.floor(pixel / width);
  return { x: pixel % width, y: row % height, z: Math.floor(row / height) };
}

/** Where a pixel is, for a message: `x=3 y=7`, with z and the frame where there are several. All count from 0. */
export function placeOf(image: Shape & { frames: number }, frame: number, pixel: number): string {
  const { x, y, z } = coordinatesOf(image, pixel);
  return `x=${x} y=${y}${image.depth > 1 ? ` z=${z}` : ''}${image.frames > 1 ? ` frame=${frame}` : ''}`;
}
