// The thumbnail beside a large picture of contours, which keeps a contact sheet light.
import { drawThumbnailContours, type Thumbnail, thumbnailShape } from '../../core/picture/thumbnail.js';
import type { Shape } from '../../core/raster/box.js';
import { loadSharp } from '../../io/read/sharp.js';
import { writeParts } from '../../io/write/file.js';
import { allocateFor, type Runner } from '../../runtime/task.js';

/** Any of the runner's threads can add to it. */
export function createThumbnail(image: Shape, runner: Runner): Thumbnail {
  const shape = thumbnailShape(image);
  const pixels = shape.width * shape.height;
  return { ...shape, colours: allocateFor(runner, 'u8', 3 * pixels), labels: allocateFor(runner, 'u32', pixels) };
}

export async function writeThumbnail(path: string, thumbnail: Thumbnail): Promise<void> {
  const { width, height, colours } = thumbnail;
  drawThumbnailContours(thumbnail);
  const picture = loadSharp()(colours.slice(), { raw: { width, height, channels: 3 } });
  // Thin yellow lines would bleed if the colours were stored at half the size.
  writeParts(path, [await picture.jpeg({ quality: 80, chromaSubsampling: '4:4:4' }).toBuffer()]);
}
