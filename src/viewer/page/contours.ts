// Paints a field: as lines between the pixels where there is room for them, and otherwise as a colour a cell.
import { CHOSEN, DOWN, DOWN_LEFT, DOWN_RIGHT, type Field, MASKED, RIGHT } from './field.js';

/** Where cell (0, 0) starts on the canvas and how large a cell is, in device pixels. */
export interface Grid {
  left: number;
  top: number;
  size: number;
  /** Device pixels to a CSS pixel. */
  density: number;
}

/** As one little-endian word of an ImageData. */
function rgba(red: number, green: number, blue: number, opacity: number): number {
  return (red | (green << 8) | (blue << 16) | (Math.round(255 * opacity) << 24)) >>> 0;
}

const CONTOUR = rgba(255, 214, 0, 1);
const CHOSEN_EDGE = rgba(0, 229, 255, 1);
const CHOSEN_WASH = rgba(0, 170, 255, 0.3);
const HATCH = [rgba(24, 28, 36, 1), rgba(38, 44, 56, 1)];

const CASING = rgba(0, 0, 0, 0.55);

/** The side in device pixels from which a pixel has room for lines around it. */
export const LINES_FROM = 3;

/**
 * A contour cell's colour, by how many of the 5 × 5 cells around it have a contour too. A line has 5 to 10 and stays
 * solid. Where regions are too small to tell apart, nearly all have, and the cells fade to a veil through which the
 * image and the lines around it still show.
 */
const BY_CROWDING = Uint32Array.from({ length: 26 }, (_, count) =>
  rgba(255, 214, 0, count < 5 ? 0.4 + 0.06 * count : Math.min(1, Math.max(0.25, 1 - (count - 11) * 0.058))),
);

const scratch = new OffscreenCanvas(1, 1);

function drawCells(
  context: CanvasRenderingContext2D,
  { box }: Field,
  grid: Grid,
  colours: Uint32Array<ArrayBuffer>,
): void {
  Object.assign(scratch, { width: box.width, height: box.height });
  scratch.getContext('2d')?.putImageData(new ImageData(new Uint8ClampedArray(colours.buffer), box.width), 0, 0);
  const { left, top, size } = grid;
  context.imageSmoothingEnabled = size < LINES_FROM && !Number.isInteger(size);
  context.drawImage(scratch, left + box.x * size, top + box.y * size, box.width * size, box.height * size);
}

/** The masked cells and the chosen region. */
function washes({ box, flags }: Field, { size, density }: Grid): Uint32Array<ArrayBuffer> {
  const colours = new Uint32Array(flags.length);
  const check = Math.max(0, Math.round(Math.log2((8 * density) / size)));
  for (let y = 0, at = 0; y < box.height; y++)
    for (let x = 0; x < box.width; x++, at++)
      if (flags[at] >= MASKED)
        colours[at] = flags[at] & MASKED ? HATCH[(((box.x + x) ^ (box.y + y)) >> check) & 1] : CHOSEN_WASH;
  return colours;
}

function colourContourCells({ box: { width, height }, flags }: Field, colours: Uint32Array): void {
  const isCut = (at: number): number => (flags[at] | (flags[at] >> 1)) & 1;
  // Running sums: columns[x + 2] counts the five rows around y, and `around` five of those columns.
  const columns = new Uint8Array(width + 5);
  for (let y = -2; y < height; y++) {
    if (y + 2 < height) for (let x = 0; x < width; x++) columns[x + 2] += isCut((y + 2) * width + x);
    if (y >= 3) for (let x = 0; x < width; x++) columns[x + 2] -= isCut((y - 3) * width + x);
    if (y < 0) continue;
    let around = columns[2] + columns[3];
    for (let x = 0, at = y * width; x < width; x++, at++) {
      around += columns[x + 4];
      if (isCut(at)) {
        const colour = BY_CROWDING[around];
        colours[at] = flags[at] & CHOSEN ? (colour & 0xff000000) | (CHOSEN_EDGE & 0xffffff) : colour;
      }
      around -= columns[x];
    }
  }
}

function drawLines(context: CanvasRenderingContext2D, { box, flags }: Field, grid: Grid, diagonals: boolean): void {
  const { width, height } = context.canvas;
  const screen = new Uint32Array(width * height);
  const roomy = grid.size >= 16 * grid.density;
  const weight = Math.round(roomy ? 2 * grid.density : Math.min(grid.density, grid.size / 4));
  /** Where the line before each cell starts. */
  const starts = (origin: number, first: number, count: number): Int32Array =>
    Int32Array.from(
      { length: count + 1 },
      (_, at) => Math.round(origin + (first + at) * grid.size) - Math.ceil(weight / 2),
    );
  const xs = starts(grid.left, box.x, box.width);
  const ys = starts(grid.top, box.y, box.height);
  const fill = (x0: number, y0: number, x1: number, y1: number, colour: number): void => {
    for (let y = Math.max(0, y0); y < y1 && y < height; y++)
      for (let x = Math.max(0, x0); x < x1 && x < width; x++) screen[y * width + x] = colour;
  };
  const stroke = (margin: number, plain: number, chosen: number): void => {
    const colour = (a: number, b: number): number => ((flags[a] | flags[b]) & CHOSEN ? chosen : plain);
    for (let y = 0, at = 0; y < box.height; y++)
      for (let x = 0; x < box.width; x++, at++) {
        const right = xs[x + 1] + weight + margin;
        const bottom = ys[y + 1] + weight + margin;
        if (flags[at] & RIGHT && x + 1 < box.width)
          fill(xs[x + 1] - margin, ys[y] - margin, right, bottom, colour(at, at + 1));
        if (flags[at] & DOWN && y + 1 < box.height)
          fill(xs[x] - margin, ys[y + 1] - margin, right, bottom, colour(at, at + box.width));
      }
  };
  if (roomy) stroke(1, CASING, CASING);
  stroke(0, CONTOUR, CHOSEN_EDGE);

  // Where a region goes on through a corner, the four lines that meet there stop short of it.
  const gap = Math.floor(grid.size / 6);
  if (diagonals && gap > 0)
    for (let y = 1; y < box.height; y++)
      for (let x = 1, at = (y - 1) * box.width; x < box.width; x++, at++) {
        const [corner, right, below] = [flags[at], flags[at + 1], flags[at + box.width]];
        const crossing = corner & RIGHT && corner & DOWN && right & DOWN && below & RIGHT;
        if (crossing && !(corner & DOWN_RIGHT && right & DOWN_LEFT))
          fill(xs[x] - gap, ys[y] - gap, xs[x] + weight + gap, ys[y] + weight + gap, 0);
      }
  context.putImageData(new ImageData(new Uint8ClampedArray(screen.buffer), width), 0, 0);
}

/** Paints onto an empty canvas. Lines need a field of single pixels. */
export function paintField(
  context: CanvasRenderingContext2D,
  field: Field,
  grid: Grid,
  style: { lines: boolean; diagonals: boolean },
): void {
  if (field.flags.length === 0) return;
  const colours = washes(field, grid);
  if (style.lines) drawLines(context, field, grid, style.diagonals);
  else colourContourCells(field, colours);
  context.globalCompositeOperation = 'destination-over';
  drawCells(context, field, grid, colours);
  context.globalCompositeOperation = 'source-over';
}
