// Pictures of a partition, as three planes of bytes: red, green, blue. Masked pixels are black.
import type { Window } from '../raster/window.js';
import { measureMeans } from '../regions/measure.js';
import { countPixels, forEachStretch, type Partition } from '../regions/partition.js';
import { brightness, channelsOf } from './colours.js';

const CONTOUR_COLOUR = [255, 230, 0];
/** A line gets a pixel wider for this much of the picture's side, so that it shows when the whole is on a screen. */
const SIDE_PER_LINE_PIXEL = 2048;

export function paintMeans(partition: Partition, source: Window, planes: Uint8Array): void {
  const { labels } = partition;
  const pixels = countPixels(partition);
  for (const [index, channel] of channelsOf(source, labels).entries()) {
    const shades = brightness(
      measureMeans(labels, pixels, channel.samples),
      channel,
      new Uint8ClampedArray(pixels.length),
    );
    shades[0] = 0;
    const plane = planes.subarray(index * labels.length);
    for (let at = 0; at < labels.length; at++) plane[at] = shades[labels[at]];
  }
}

/** A contour lies on the pixel to the left of, or above, the edge between two regions. A volume's are in its slices. */
export function paintContours(partition: Partition, source: Window, planes: Uint8Array): void {
  const { labels, width, height } = partition;
  const count = labels.length;
  for (const [index, channel] of channelsOf(source, labels).entries()) {
    const plane = brightness(channel.samples, channel, new Uint8ClampedArray(planes.buffer, index * count, count));
    for (let at = 0; at < count; at++) if (labels[at] === 0) plane[at] = 0;
  }

  const lineWidth = Math.ceil(Math.min(Math.max(width, height), Math.sqrt(2 * width * height)) / SIDE_PER_LINE_PIXEL);
  const before = (lineWidth - 1) >> 1;
  const dot = (x: number, y: number, slice: number): void => {
    for (let row = Math.max(0, y - before); row < Math.min(height, y - before + lineWidth); row++)
      for (let column = Math.max(0, x - before); column < Math.min(width, x - before + lineWidth); column++) {
        const at = slice + row * width + column;
        if (labels[at] !== 0) for (let band = 0; band < 3; band++) planes[band * count + at] = CONTOUR_COLOUR[band];
      }
  };
  forEachStretch(partition, (label, first, y, z, length) => {
    const slice = z * width * height;
    const row = slice + y * width;
    const end = first + length;
    if (end < width && labels[row + end] !== 0) dot(end - 1, y, slice);
    if (y + 1 < height)
      for (let x = first; x < end; x++)
        if (labels[row + width + x] !== label && labels[row + width + x] !== 0) dot(x, y, slice);
  });
}
