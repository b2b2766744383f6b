import { pixelCount, type Shape } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { bytesPerSample, type LevelType } from '../../core/raster/samples.js';
import type { Source } from '../../io/read/source.js';
import { writeGrain } from '../../io/write/layout.js';
import type { WorkContext } from '../../runtime/context.js';
import { MIB } from '../../runtime/memory.js';
import { type Need, tooLittleMemory } from '../need.js';
import type { Grid } from '../values/grid.js';
import { labelsSpec } from '../values/labelling.js';
import { rasterBytes } from '../values/raster.js';
import { readShape, type Thresholds } from './links.js';
import { type Blocks, blockCounts, entryRanges } from './seams.js';

export interface CutPlan extends Blocks {
  /** How many blocks may be in work at once. */
  lanes: number;
  /** The bytes left over, which make the cut faster but are not needed. */
  spare: number;
}

/** Small enough for a core's cache to help, large enough that the seams are a small share. */
const BEST_PIXELS = 2 ** 20;
/** Indices in a block stay small integers. */
const MOST_PIXELS = 2 ** 28;
/** Links and their copy in the kernel, labels, a table of up to one entry a pixel, and the encoded labels in parts and joined. */
const BYTES_PER_PIXEL = 2 + 4 + 4 + 2 * 4;
/** The place of a port in its block, and its parent, segment and label. */
const BYTES_PER_PORT = 16;
/** The place and size of a tile of the label file, until its directory is written. */
const BYTES_PER_TILE = 48;

/** Links that do not fit in half of this are read again from the maps. */
const KEPT_LINK_BYTES = 256 * MIB;
/** What reading a window of a stored map takes, beside its samples. */
const MAP_DECODE_BYTES = 8 * MIB;

/** From the smallest block that can be written to the largest, each time doubling the shortest side that can grow. */
function blockShapes(layout: Shape, grain: Shape): Shape[] {
  const { width, height, depth } = layout;
  const shapes = [{ width: Math.min(grain.width, width), height: Math.min(grain.height, height), depth: 1 }];
  for (let last = shapes[0]; pixelCount(last) < Math.min(MOST_PIXELS, width * height * depth); ) {
    const open = (['width', 'height', 'depth'] as const).filter((side) => last[side] < layout[side]);
    const side = open.reduce((a, b) => (last[b] < last[a] ? b : a));
    last = { ...last, [side]: Math.min(2 * last[side], layout[side]) };
    shapes.push(last);
  }
  return shapes;
}

/** What a frame takes between its two passes if every pixel on a seam is a region, and every link there is open. */
function seamBytes(blocks: Blocks): number {
  const { end: entries, xSides } = entryRanges(blocks);
  const rows = blocks.image.depth * blocks.image.height * blockCounts(blocks).width;
  // Ports and segments are numbered in 31 bits.
  if (Math.max(2 * entries, rows) >= 2 ** 31) return Number.POSITIVE_INFINITY;
  const exitsPerEntry = xSides > 1 ? 3 : 1;
  return entries * (12 + 8 * exitsPerEntry + 2 * BYTES_PER_PORT) + 8 * rows;
}

type Reader = Pick<Source, 'bands' | 'type' | 'grain' | 'decodeBytes'>;

function laneBytes(sources: Reader[], block: Shape): number {
  const reads = sources.map(
    (source) => source.decodeBytes + pixelCount(readShape(block, source)) * source.bands * bytesPerSample(source.type),
  );
  return BYTES_PER_PIXEL * pixelCount(block) + Math.max(0, ...reads);
}

/** The ways to divide the work, best first, each with its bytes. Small blocks have many seams, and large ones are heavy. */
function* divisions(
  grid: Grid,
  grain: Shape,
  sources: Reader[],
  threads: number,
): Generator<CutPlan & { bytes: number }> {
  const { width, height, depth, frames } = grid;
  const image = { width, height, depth };
  const tiles = frames * pixelCount(blockCounts({ image, block: writeGrain(image), directions: [] }));
  const offBest = (block: Shape): number => Math.abs(Math.log2(pixelCount(block) / BEST_PIXELS));
  const ranked = (first: Shape): Shape[] => blockShapes(image, first).sort((a, b) => offBest(a) - offBest(b));
  // Without georeferencing, maps and labels are in strips, which a narrower block would decode once for each column.
  const shapes = [...(grid.georeference ? [] : ranked({ ...grain, width })), ...ranked(grain)];
  for (let lanes = threads; lanes > 0; lanes--)
    for (const block of shapes) {
      const blocks = { image, block, directions: DIRECTIONS[grid.connectivity] };
      yield {
        ...blocks,
        lanes,
        spare: 0,
        bytes: tiles * BYTES_PER_TILE + seamBytes(blocks) + lanes * laneBytes(sources, block),
      };
    }
}

/** `types` are those of the maps that have a limit. */
export function thresholdNeed(grid: Grid, types: LevelType[], threads: number): Need {
  const [bands, grain] = [DIRECTIONS[grid.connectivity].length, writeGrain(grid)];
  const sources = types.map((type) => ({ type, bands, grain, decodeBytes: MAP_DECODE_BYTES }));
  const needs = Array.from(divisions(grid, grain, sources, threads), ({ bytes }) => bytes);
  const least = Math.min(...needs);
  // The spare memory keeps the links between the passes.
  const most = (Number.isFinite(needs[0]) ? needs[0] : least) + Math.min(KEPT_LINK_BYTES, 2 * pixelCount(grid));
  return { least, most, values: rasterBytes(labelsSpec(grid)), arenas: 0 };
}

/** Blocks are made of whole `grain`s. */
export function planCut({ grid, maps, mask }: Thresholds, grain: Shape, context: WorkContext): CutPlan {
  const sources = [...maps.map(({ source }) => source), ...(mask ? [mask] : [])];
  const all = [...divisions(grid, grain, sources, context.runner.threads)];
  const best = all.find(({ bytes }) => bytes <= context.memory);
  if (!best) throw tooLittleMemory(grid.path, Math.min(...all.map(({ bytes }) => bytes)), context);
  return { ...best, spare: context.memory - best.bytes };
}
