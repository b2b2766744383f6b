// A small picture of contours over the source, gathered while the large one is painted. Its contours are drawn at its own
// scale, since those of the large picture would shrink to nothing.
import { type Box, pixelCount, type Shape } from '../raster/box.js';
import type { Window } from '../raster/window.js';
import { CONTOUR_COLOUR } from './regions.js';

const LONGEST_SIDE = 480;
/** Up to this side, the picture of a plane is light enough itself. */
const LIGHT_SIDE = 768;
/** Contours on more than this share of the pixels fade, so that the image still shows. */
const CROWDED = 0.15;

/** Of the first frame, and of the middle slice of a volume. Each of its pixels stands for `step` × `step`. */
export interface Thumbnail {
  width: number;
  height: number;
  step: number;
  z: number;
  /** Red, green and blue for each pixel in turn. */
  colours: Uint8Array;
  labels: Uint32Array;
}

export function hasThumbnail({ width, height, depth, frames }: Shape & { frames: number }): boolean {
  return Math.max(width, height) > LIGHT_SIDE || depth * frames > 1;
}

/** The name or the path of the thumbnail that goes with a picture of contours. */
export function thumbnailOf(contours: string): string {
  return contours.replace(/\.\w+$/, '.thumbnail.jpg');
}

export function thumbnailShape({ width, height, depth }: Shape): Omit<Thumbnail, 'colours' | 'labels'> {
  const step = Math.ceil(Math.max(width, height) / LONGEST_SIDE);
  return { width: Math.ceil(width / step), height: Math.ceil(height / step), step, z: depth >> 1 };
}

/** Takes what it needs of one part of a picture that has no contours yet. */
export function addToThumbnail(thumbnail: Thumbnail, picture: Window, labels: Window, part: Box): void {
  const { width, step, z, colours } = thumbnail;
  if (z < part.z || z >= part.z + part.depth) return;
  const rowIn = ({ box }: Window, y: number): number => ((z - box.z) * box.height + y - box.y) * box.width - box.x;
  const plane = pixelCount(picture.box);
  for (let row = Math.ceil(part.y / step); row * step < part.y + part.height; row++) {
    const [inPicture, inLabels] = [rowIn(picture, row * step), rowIn(labels, row * step)];
    for (let column = Math.ceil(part.x / step); column * step < part.x + part.width; column++) {
      const [at, x] = [row * width + column, column * step];
      thumbnail.labels[at] = labels.data[inLabels + x];
      for (let band = 0; band < 3; band++) colours[3 * at + band] = picture.data[band * plane + inPicture + x];
    }
  }
}

/** Once all parts are there. */
export function drawThumbnailContours({ width, colours, labels }: Thumbnail): void {
  const contour = new Uint8Array(labels.length);
  let count = 0;
  for (let at = 0; at < labels.length; at++) {
    const right = (at + 1) % width > 0 && labels[at] !== labels[at + 1];
    contour[at] = Number(right || (at + width < labels.length && labels[at] !== labels[at + width]));
    count += contour[at];
  }
  const opacity = Math.min(1, Math.max(0.2, (CROWDED * labels.length) / count));
  for (let at = 0; at < labels.length; at++)
    for (let band = 0; contour[at] && band < 3; band++)
      colours[3 * at + band] += opacity * (CONTOUR_COLOUR[band] - colours[3 * at + band]);
}
