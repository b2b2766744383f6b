import { pixelCount } from '../../../core/raster/box.js';
import type { Grid } from './contours.js';
import type { Description } from './protocol.js';
import type { Tile } from './tiles.js';

/** A map in grey, by the higher of each pixel's right and down edges. Most of a logarithmic scale is kept dark. */
function greysOf({ planes }: Tile, { type, highest, scale }: Description['maps'][string]): Uint8ClampedArray {
  const unit = scale?.stops[1] ?? (type.startsWith('f') ? highest / 255 : 1);
  const gain = 1 / Math.log1p(highest / unit);
  const [right, down = right] = planes;
  const greys = new Uint8ClampedArray(right.length);
  for (let at = 0; at < greys.length; at++)
    greys[at] = 255 * (gain * Math.log1p(Math.max(right[at], down[at]) / unit)) ** 4;
  return greys;
}

function pictureOf(tile: Tile, map?: Description['maps'][string]): OffscreenCanvas {
  const { width, height } = tile.box;
  const [red, green = red, blue = red] = map ? [greysOf(tile, map)] : tile.planes;
  const colours = new Uint32Array(pixelCount(tile.box));
  for (let at = 0; at < colours.length; at++) colours[at] = red[at] | (green[at] << 8) | (blue[at] << 16) | (255 << 24);
  const picture = new OffscreenCanvas(width, height);
  picture.getContext('2d')?.putImageData(new ImageData(new Uint8ClampedArray(colours.buffer), width), 0, 0);
  return picture;
}

/** Draws a tile of the source, or of `map`, out to whole device pixels so that no seam shows. */
export function paintTile(
  context: CanvasRenderingContext2D,
  tile: Tile,
  { left, top, size }: Grid,
  map?: Description['maps'][string],
): void {
  const { x, y, width, height } = tile.box;
  const [x0, x1] = [x, x + width].map((cell) => Math.round(left + cell * size));
  const [y0, y1] = [y, y + height].map((cell) => Math.round(top + cell * size));
  tile.picture ??= pictureOf(tile, map);
  context.drawImage(tile.picture, x0, y0, Math.max(1, x1 - x0), Math.max(1, y1 - y0));
}
