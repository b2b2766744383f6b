// What is written over the image: the levels of the edges, the chosen pixel, markers, the part that was counted.
import { type Box, intersect } from '../../../core/raster/box.js';
import { formatLevel } from '../../../core/wording.js';
import { cssColour, labelColour } from './colours.js';
import type { Grid } from './contours.js';
import type { Point, TileKey } from './protocol.js';
import { type Stroke, symbolOf } from './state.js';
import type { Tile } from './tiles.js';

/** The side in CSS pixels from which a pixel has room for numbers on its edges. */
export const NUMBERS_FROM = 96;

/** Writes on each right and down edge its levels, a line for each map. `tiles` has the maps of one tile. */
export function writeLevels(
  context: CanvasRenderingContext2D,
  grid: Grid,
  pixels: Box,
  tiles: [TileKey, Tile][],
): void {
  const { left, top, size, density } = grid;
  const { box } = tiles[0][1];
  const part = intersect(box, pixels);
  const line = 13 * density;
  Object.assign(context, {
    font: `${11 * density}px system-ui, sans-serif`,
    textAlign: 'center',
    textBaseline: 'middle',
  });
  for (let y = part.y; y < part.y + part.height; y++)
    for (let x = part.x; x < part.x + part.width; x++)
      for (const down of [0, 1]) {
        if (down ? y + 1 === pixels.y + pixels.height : x + 1 === pixels.x + pixels.width) continue;
        const at = (y - box.y) * box.width + x - box.x;
        const texts = tiles.map(([{ layer }, { planes }]) => `${symbolOf(layer)} ${formatLevel(planes[down][at])}`);
        const width = Math.max(...texts.map((text) => context.measureText(text).width)) + 8 * density;
        const height = texts.length * line + 2 * density;
        const [middleX, middleY] = [left + (x + 1 - down / 2) * size, top + (y + 0.5 + down / 2) * size];
        context.fillStyle = 'rgb(12 15 20 / 0.8)';
        context.beginPath();
        context.roundRect(middleX - width / 2, middleY - height / 2, width, height, 4 * density);
        context.fill();
        context.fillStyle = '#fff';
        for (const [index, text] of texts.entries())
          context.fillText(text, middleX, middleY + (index + 0.55 - texts.length / 2) * line);
      }
}

/** In white on black, so that it shows on anything. */
function strokeTwice(context: CanvasRenderingContext2D, density: number, dashes: number[]): void {
  Object.assign(context, { strokeStyle: '#000', lineWidth: 3.5 * density });
  context.stroke();
  Object.assign(context, { strokeStyle: '#fff', lineWidth: 1.5 * density });
  context.setLineDash(dashes.map((length) => length * density));
  context.stroke();
  context.setLineDash([]);
}

export function ringPixel(context: CanvasRenderingContext2D, { left, top, size, density }: Grid, pixel: Point): void {
  context.beginPath();
  context.arc(left + (pixel.x + 0.5) * size, top + (pixel.y + 0.5) * size, 6 * density, 0, 2 * Math.PI);
  strokeTwice(context, density, []);
}

export function outlinePart(context: CanvasRenderingContext2D, { left, top, size, density }: Grid, part: Box): void {
  context.beginPath();
  context.rect(left + part.x * size, top + part.y * size, part.width * size, part.height * size);
  strokeTwice(context, density, [6, 4]);
}

/** In the colour that its region has among label colours. */
export function drawStroke(
  context: CanvasRenderingContext2D,
  { left, top, size, density }: Grid,
  { marker, points }: Stroke,
): void {
  context.save();
  context.beginPath();
  for (const [x, y] of points) context.lineTo(left + (x + 0.5) * size, top + (y + 0.5) * size);
  // A path with no length is not drawn.
  context.lineTo(
    left + (points[points.length - 1][0] + 0.5) * size + 0.01,
    top + (points[points.length - 1][1] + 0.5) * size,
  );
  const width = points.length > 1 ? 4 : 8;
  for (const [strokeStyle, more] of [
    ['#000', 5],
    ['#fff', 3],
    [cssColour(labelColour(marker)), 0],
  ] as const) {
    Object.assign(context, { strokeStyle, lineWidth: (width + more) * density, lineCap: 'round', lineJoin: 'round' });
    context.stroke();
  }
  context.restore();
}
