// The regions of the cells in view, from tiles of atoms or of labels: their contours, and their fill.
import { type Box, intersect, pixelCount } from '../../../core/raster/box.js';
import { forEachRun } from '../../../core/raster/window.js';
import type { Grid } from './contours.js';
import { CHOSEN, DOWN, DOWN_LEFT, DOWN_RIGHT, type Field, MASKED, RIGHT } from './field.js';
import type { RegionLayer } from './regions.js';
import type { Tile } from './tiles.js';

/** The region of a cell whose tile has not come. */
const UNKNOWN = -1;

export function regionOf({ lookup }: RegionLayer, cell: number): number {
  return lookup ? lookup.regions[lookup.placeOf[cell]] : cell;
}

function lookUpRun(
  cells: Uint32Array,
  { placeOf, regions }: NonNullable<RegionLayer['lookup']>,
  into: Int32Array,
): void {
  for (let at = 0; at < cells.length; at++) into[at] = regions[placeOf[cells[at]]];
}

export function gatherRegions(box: Box, { lookup }: RegionLayer, tiles: Tile[]): Int32Array {
  const regions = new Int32Array(pixelCount(box)).fill(UNKNOWN);
  for (const tile of tiles)
    forEachRun(intersect(tile.box, box), 1, tile.box, box, (from, to, length) => {
      const cells = tile.planes[0].subarray(from, from + length) as Uint32Array;
      if (lookup) lookUpRun(cells, lookup, regions.subarray(to));
      else regions.set(cells, to);
    });
  return regions;
}

/** Sets `flag` where a cell and the one (dx, dy) from it are in two regions from `least` up. */
function flagDifferences(
  { box, flags }: Field,
  regions: Int32Array,
  [dx, dy]: number[],
  least: number,
  flag: number,
): void {
  const step = dy * box.width + dx;
  for (let y = 0; y + dy < box.height; y++)
    for (let at = y * box.width + Math.max(0, -dx), end = (y + 1) * box.width - Math.max(0, dx); at < end; at++) {
      const [here, there] = [regions[at], regions[at + step]];
      if (here !== there && here >= least && there >= least) flags[at] |= flag;
    }
}

function flagRegion({ flags }: Field, regions: Int32Array, region: number, flag: number): void {
  for (let at = 0; at < flags.length; at++) if (regions[at] === region) flags[at] |= flag;
}

/** `directions` is how many of the four kinds of edge to look at, and 0 for no contours. */
export function flagRegions(
  field: Field,
  regions: Int32Array,
  { masked, directions, chosen }: { masked: boolean; directions: number; chosen?: number },
): void {
  const edges = [
    [RIGHT, 1, 0],
    [DOWN, 0, 1],
    [DOWN_RIGHT, 1, 1],
    [DOWN_LEFT, -1, 1],
  ];
  for (const [flag, ...step] of edges.slice(0, directions)) flagDifferences(field, regions, step, Number(masked), flag);
  if (masked) flagRegion(field, regions, 0, MASKED);
  if (chosen) flagRegion(field, regions, chosen, CHOSEN);
}

const scratch = new OffscreenCanvas(1, 1).getContext('2d') as OffscreenCanvasRenderingContext2D;

export function paintFill(
  context: CanvasRenderingContext2D,
  { x, y, width, height }: Box,
  regions: Int32Array,
  { left, top, size }: Grid,
  colourOf: (region: number) => number,
): void {
  if (regions.length === 0) return;
  const colours = new Int32Array(regions.length);
  for (let at = 0, region = UNKNOWN, colour = 0; at < regions.length; at++) {
    if (regions[at] !== region) {
      region = regions[at];
      colour = region === UNKNOWN ? 0 : colourOf(region);
    }
    colours[at] = colour;
  }
  if (scratch.canvas.width !== width || scratch.canvas.height !== height)
    Object.assign(scratch.canvas, { width, height });
  scratch.putImageData(new ImageData(new Uint8ClampedArray(colours.buffer), width), 0, 0);
  context.imageSmoothingEnabled = false;
  context.drawImage(scratch.canvas, left + x * size, top + y * size, width * size, height * size);
}
