// A least area for the regions of a cut by thresholds, in bounded memory. The labels are those of `absorbSmall`
// (test/support/whole-cuts.ts) on the whole frame: reduce.ts has the reason, block.ts the work on pixels, and sweep.ts the rest.
import { gridBoxes, pixelCount, type Shape } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { bytesPerSample, type LevelType } from '../../core/raster/samples.js';
import type { Source } from '../../io/read/source.js';
import type { WorkContext } from '../../runtime/context.js';
import { forEachLimited } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import { warnOfFrames } from '../cut/warnings.js';
import type { Need } from '../need.js';
import { clipped, duringPart, forSize, leastBlock, tasksAtOnce, withLanes } from '../outputs/blocks.js';
import { runInOrder } from '../outputs/in-order.js';
import { frameLabels } from '../outputs/reading.js';
import type { Edges } from '../values/edges.js';
import type { Grid } from '../values/grid.js';
import { type Labelling, labelsSpec } from '../values/labelling.js';
import { createRaster, rasterBytes } from '../values/raster.js';
import { type BlockTask, reduceBlock, relabelBlock } from './block.js';
import { LabelSet } from './numbering.js';
import { LEAST_STEP, Sweep } from './sweep.js';

/** Small enough for a core's cache to help, large enough that the seams are a small share. */
function blockOf({ depth }: Shape): Shape {
  return depth > 1 ? { width: 128, height: 128, depth: 32 } : { width: 512, height: 512, depth: 1 };
}

/** If every pixel is a node: its label, table entry and sets, and for each edge its ends, weights and place in the sort. */
function laneBytes(grid: Grid, types: LevelType[]): number {
  const sizes = types.map(bytesPerSample);
  const edge = 12 + (Math.max(...sizes) > 2 ? 16 : 8) + sizes.reduce((sum, size) => sum + 2 * size, 0);
  return pixelCount(clipped(blockOf(grid), grid)) * (44 + DIRECTIONS[grid.connectivity].length * edge);
}

/** What the sweep holds for a node or an edge during a step, and how many of those a pixel on a seam leaves in noise. */
const SWEEP = { itemBytes: 100, itemsPerPixel: 12 };

/** The sweep carries the seam between two layers of blocks; and a bit stands for each finer region. */
function sweepBytes(grid: Grid): number {
  const { width, height, depth } = grid;
  const block = clipped(blockOf(grid), grid);
  const seam = depth > block.depth ? width * height : depth * width;
  const items = pixelCount(block) < pixelCount(grid) ? SWEEP.itemsPerPixel * seam + LEAST_STEP : 0;
  return items * SWEEP.itemBytes + pixelCount(grid) / 7;
}

/** `type` is that of the map's levels, and `gradient` that of the gradient, if one breaks ties. */
export function areaFilterNeed(grid: Grid, type: LevelType, gradient: LevelType | undefined, threads: number): Need {
  const lane = laneBytes(grid, gradient ? [type, gradient] : [type]);
  const blocks = grid.frames * Math.ceil(pixelCount(grid) / pixelCount(clipped(blockOf(grid), grid)));
  const least = lane + sweepBytes(grid);
  return {
    least,
    most: least + (Math.min(threads, blocks) - 1) * lane,
    values: rasterBytes(labelsSpec(grid)),
    arenas: 0,
  };
}

/** A map in strips would be decoded again for every block across. */
async function inBlocks(map: Source, block: Shape, context: WorkContext): Promise<Source> {
  if (pixelCount(clipped(leastBlock(block, map), map)) <= 2 * pixelCount(clipped(block, map))) return map;
  return (await import('../../io/read/spill.js')).spillSource(map, context);
}

type Filtering = Omit<BlockTask, 'box' | 'frame'>;

async function filterFrame(
  filtering: Filtering,
  frame: number,
  room: number,
  context: WorkContext,
): Promise<{ count: number; isolated: number }> {
  const { labelling, block, minArea, raster } = filtering;
  const boxes = [...gridBoxes(labelling.grid, block)];
  const lowest = new LabelSet(labelling.counts[frame]);
  const sweep = new Sweep(minArea, lowest, { room, scratch: context.scratch });
  const tasks = boxes.map((box) => ({ ...filtering, ...frameLabels(labelling, frame), box }));
  let done = 0;
  const advance = (share: number): void => {
    done += share / boxes.length;
    context.onProgress?.(Math.min(1, done));
  };
  await runInOrder(
    reduceBlock,
    tasks,
    (reduced) => {
      sweep.add(reduced);
      advance(0.9);
    },
    context,
  );
  // Finer labels are in the order of their first pixels, so a region's number is the rank of its lowest.
  await forEachLimited(sweep.retrace(), tasksAtOnce(context), async ([index, lowestOfSet]) => {
    context.signal?.throwIfAborted();
    const labels = new Uint32Array(lowestOfSet.length + 1);
    for (let set = 0; set < lowestOfSet.length; set++) labels[set + 1] = lowest.rankOf(lowestOfSet[set]);
    await context.runner.run(relabelBlock, { raster, frame, box: boxes[index], labels: handOver(labels) });
    advance(0.1);
  });
  return { count: lowest.size, isolated: sweep.isolated };
}

/**
 * Takes the edges by level, gradient and position, and joins the regions on either side if one has under `minArea`
 * pixels. Each region of `finer` must be connected. `block` is for tests.
 */
export async function filterByArea(
  finer: Labelling,
  edges: Edges,
  gradient: Source | undefined,
  minArea: number,
  given: WorkContext,
  block = blockOf(finer.grid),
): Promise<Labelling> {
  if (minArea <= 1) return finer;
  const { grid, masked } = finer;
  const sized = forSize(given, finer, [edges.levels, gradient]);
  const raster = createRaster(labelsSpec(grid), given);
  const memory = given.memory - (raster.storage.kind === 'memory' ? rasterBytes(raster) : 0);
  const filtering: Filtering = {
    ...{ labelling: finer, block, raster, minArea: Math.min(Math.ceil(minArea), 2 ** 31 - 1) },
    levels: await inBlocks(edges.levels, block, { ...sized, memory }),
    gradient: gradient && (await inBlocks(gradient, block, { ...sized, memory })),
  };
  const lane = laneBytes(grid, [edges.levels.type, gradient?.type ?? 'u8'] as LevelType[]);
  const context = withLanes(sized, lane, memory - sweepBytes(grid));
  const framesAtOnce = pixelCount(grid) <= 2 * pixelCount(block) ? Math.min(grid.frames, tasksAtOnce(context)) : 1;
  // What the sweep notes for its way back is about a byte in a hundred pixels, and more only for a tiny least area.
  const room = given.streamed ? 2 ** 22 : Number.POSITIVE_INFINITY;
  const [counts, warnings]: [number[], (string | undefined)[]] = [[], []];
  let done = 0;
  await forEachLimited(Array(grid.frames).keys(), framesAtOnce, async (frame) => {
    const part = duringPart(context, frame / grid.frames, (frame + 1) / grid.frames);
    const { count, isolated } = await filterFrame(
      filtering,
      frame,
      room,
      framesAtOnce > 1 ? { ...part, onProgress: undefined } : part,
    );
    counts[frame] = count;
    const regions = `${isolated} ${isolated === 1 ? 'region' : 'regions'}`;
    warnings[frame] = masked && isolated > 0 ? `the mask isolates ${regions} of under ${minArea} pixels` : undefined;
    context.onProgress?.(++done / grid.frames);
  });
  warnOfFrames(warnings, context);
  return { grid, counts, labels: { raster }, masked };
}
