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
function rgba([red, green, blue]: number[], opacity = 1): number {
  return red | (green << 8) | (blue << 16) | (Math.round(255 * opacity) << 24);
}

const YELLOW = [255, 214, 0];
const CYAN = [0, 229, 255];
const CHOSEN_WASH = rgba([0, 170, 255], 0.3);
const CASING = rgba([0, 0, 0], 0.55);
const HATCH = [rgba([24, 28, 36]), rgba([38, 44, 56])];

/** The side in device pixels from which a pixel has room for lines around it. Thresholds can leave regions of one pixel. */
export const LINES_FROM = { thresholds: 3, regions: 1.5 };

/**
 * A contour cell's opacity, by how many of the 5 × 5 cells around it have a contour too. A line has 5 to 10 and stays
 * solid. Where regions are too small to tell apart, nearly all have, and the cells fade to a veil through which the
 * image and the lines around it still show.
 */
function opacityAmong(crowd: number): number {
  return crowd < 5 ? 0.4 + 0.06 * crowd : Math.min(1, Math.max(0.25, 1 - (crowd - 11) * 0.058));
}

/** By `crowd << 7 | square << 6 | flags`, where `square` is the cell's on a chessboard. A table spares all branches. */
function paletteFor(contours: boolean, wash: boolean): Int32Array {
  return Int32Array.from({ length: 26 << 7 }, (_, key) => {
    if (key & MASKED) return HATCH[(key >> 6) & 1];
    if (contours && key & (RIGHT | DOWN)) return rgba(key & CHOSEN ? CYAN : YELLOW, opacityAmong(key >> 7));
    return wash && key & CHOSEN ? CHOSEN_WASH : 0;
  });
}

/** By whether the cells hold the contours, and then by whether the chosen region is shaded. */
const PALETTES = [false, true].map((contours) => [false, true].map((wash) => paletteFor(contours, wash)));
const scratch = new OffscreenCanvas(1, 1).getContext('2d') as OffscreenCanvasRenderingContext2D;
let cells = new ImageData(1, 1);

function countRow(columns: Uint8Array, flags: Uint8Array, start: number, width: number, sign: number): void {
  for (let x = 0; x < width; x++) columns[x + 2] += sign * ((flags[start + x] | (flags[start + x] >> 1)) & 1);
}

/** A square of the chessboard is 2^shift cells wide. */
function colourCells({ box, flags }: Field, palette: Int32Array, shift: number, colours: Int32Array): void {
  const [width, height, left] = [box.width | 0, box.height | 0, box.x | 0];
  // Running sums: columns[x + 2] counts the five rows around y, and `crowd` five of those columns.
  const columns = new Uint8Array(width + 5);
  for (let y = -2; y < height; y++) {
    if (y + 2 < height) countRow(columns, flags, (y + 2) * width, width, 1);
    if (y >= 3) countRow(columns, flags, (y - 3) * width, width, -1);
    if (y < 0) continue;
    const row = (box.y + y) | 0;
    for (let x = 0, at = y * width, crowd = columns[2] + columns[3]; x < width; x++, at++) {
      crowd += columns[x + 4];
      colours[at] = palette[(crowd << 7) | (((((left + x) ^ row) >> shift) & 1) << 6) | flags[at]];
      crowd -= columns[x];
    }
  }
}

function drawCells(context: CanvasRenderingContext2D, field: Field, grid: Grid, palette: Int32Array): void {
  const { x, y, width, height } = field.box;
  const { left, top, size, density } = grid;
  if (cells.width !== width || cells.height !== height) {
    cells = new ImageData(width, height);
    Object.assign(scratch.canvas, { width, height });
  }
  colourCells(
    field,
    palette,
    Math.max(0, Math.round(Math.log2((8 * density) / size))),
    new Int32Array(cells.data.buffer),
  );
  scratch.putImageData(cells, 0, 0);
  context.imageSmoothingEnabled = size < LINES_FROM.thresholds && !Number.isInteger(size);
  context.drawImage(scratch.canvas, left + x * size, top + y * size, width * size, height * size);
}

function drawLines(context: CanvasRenderingContext2D, { box, flags }: Field, grid: Grid, diagonals: boolean): void {
  const { width, height } = context.canvas;
  const screen = new Int32Array(width * height);
  const roomy = grid.size >= 16 * grid.density;
  const weight = Math.round(roomy ? 2 * grid.density : Math.max(1, Math.min(grid.density, grid.size / 4)));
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
  stroke(0, rgba(YELLOW), rgba(CYAN));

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
  style: { lines: boolean; diagonals: boolean; wash: boolean },
): void {
  if (field.flags.length === 0) return;
  if (style.lines) drawLines(context, field, grid, style.diagonals);
  context.globalCompositeOperation = style.lines ? 'destination-over' : 'source-over';
  drawCells(context, field, grid, PALETTES[Number(!style.lines)][Number(style.wash)]);
  context.globalCompositeOperation = 'source-over';
}
