import { InputError } from '../../core/errors.js';
import { pixelCount, type Shape } from '../../core/raster/box.js';
import { bytesPerSample } from '../../core/raster/samples.js';
import type { LabelFile } from '../../io/result/labels.js';
import { writeGrain } from '../../io/write/layout.js';
import { tileShape } from '../../io/write/target.js';
import type { WorkContext } from '../../runtime/context.js';
import { formatBytes, idleMemory } from '../../runtime/memory.js';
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

/** From the smallest block that can be written to the largest, each time doubling the shortest side that can grow. */
function blockShapes({ layout, options }: LabelFile): Shape[] {
  const { width, height, depth } = layout;
  const grain = options.format === 'png' ? tileShape(layout, 'png') : writeGrain(layout);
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

function laneBytes({ maps, mask }: Thresholds, block: Shape): number {
  const sources = [...maps.map(({ source }) => source), ...(mask ? [mask] : [])];
  const reads = sources.map(
    (source) => source.decodeBytes + pixelCount(readShape(block, source)) * source.bands * bytesPerSample(source.type),
  );
  return BYTES_PER_PIXEL * pixelCount(block) + Math.max(0, ...reads);
}

/** Small blocks have many seams and large ones are heavy: this takes the nearest to the best size that fits. */
export function planCut(thresholds: Thresholds, file: LabelFile, { memory, runner }: WorkContext): CutPlan {
  const { width, height, depth, frames } = file.layout;
  const image = { width, height, depth };
  const tiles = frames * pixelCount(blockCounts({ image, block: writeGrain(image), directions: [] }));
  const offBest = (block: Shape): number => Math.abs(Math.log2(pixelCount(block) / BEST_PIXELS));
  const shapes = blockShapes(file).sort((a, b) => offBest(a) - offBest(b));
  let least = Number.POSITIVE_INFINITY;
  for (let lanes = runner.threads; lanes > 0; lanes--)
    for (const block of shapes) {
      const blocks = { image, block, directions: thresholds.directions };
      const need = tiles * BYTES_PER_TILE + seamBytes(blocks) + lanes * laneBytes(thresholds, block);
      if (need <= memory) return { ...blocks, lanes, spare: memory - need };
      least = Math.min(least, need);
    }
  const figure = formatBytes(least + idleMemory(runner.threads));
  throw new InputError(`${file.path}: this cut needs more memory than it was given; pass ‘memory’ ${figure} or more`);
}
