// The stage that cuts a hierarchy of pixels into a given number of regions.
import { bitBytes } from '../../core/atoms/runs.js';
import { tilingOf } from '../../core/graph/tiles/tiling.js';
import { pixelCount } from '../../core/raster/box.js';
import type { LevelType } from '../../core/raster/samples.js';
import type { Source } from '../../io/read/source.js';
import type { WorkContext } from '../../runtime/context.js';
import { forEachLimited } from '../../runtime/task.js';
import { countWarning, isolationWarning, warnOfFrames } from '../cut/warnings.js';
import { frameSteps } from '../hierarchy/blocks.js';
import type { BuiltHierarchy } from '../hierarchy/build.js';
import { type Cost, contractionCost, needOfFrames, shareOut } from '../hierarchy/costs.js';
import type { Need } from '../need.js';
import type { Edges } from '../values/edges.js';
import { checkFrameSize, type Grid } from '../values/grid.js';
import type { Labelling } from '../values/labelling.js';
import type { PackedLabels } from '../values/packed.js';
import { cutFrameByCount } from './count-frame.js';

/** What is known of a cut by count before its hierarchy is there. */
interface CountShape {
  grid: Grid;
  /** The type of the hierarchy's map. */
  type: LevelType;
  /** The type of the gradient, if one breaks ties. */
  gradient?: LevelType;
  regions: number;
  minArea?: number;
}

/** By pixel, while spare edges are sought: its links, sides, mask, region and branch. */
const SPARE_BYTES = 11;
/** By spare edge: its place, a level, and their sort. */
const SPARE_EDGE_BYTES = 28;
/** By entry of the packed labels, on their way and when they are kept. */
const ENTRY_BYTES = { moved: 17, kept: 4 };

function countCost({ grid, type, gradient, regions, minArea = 1 }: CountShape, threads: number): Cost {
  const pixels = pixelCount(grid);
  const cost = contractionCost(grid, { type, tieType: gradient }, { regions, minArea }, threads);
  const spare = minArea > 1 ? pixels * (SPARE_BYTES + SPARE_EDGE_BYTES / minArea) : 0;
  // Contours are seldom so long that a label starts a run with nothing above it in more than one pixel of 16.
  const entries = Math.min(pixels, pixels / 16 + 4 * regions);
  const labelling = spare + entries * ENTRY_BYTES.moved;
  return {
    ...cost,
    frame: Math.max(cost.frame, labelling),
    worstFrame: Math.max(cost.worstFrame, labelling),
    values: cost.values + bitBytes(grid) + entries * ENTRY_BYTES.kept,
  };
}

export function countNeed(shape: CountShape, threads: number): Need {
  checkFrameSize(shape.grid, 'this cut');
  return needOfFrames(countCost(shape, threads), shape.grid.frames, threads);
}

export async function cutByCount(
  given: { edges: Edges } | { built: BuiltHierarchy },
  { regions, minArea = 1, gradient }: { regions: number; minArea?: number; gradient?: Source },
  context: WorkContext,
): Promise<Labelling> {
  const from = 'built' in given ? given.built : given.edges;
  const { grid, name, mask } = from;
  const count = { regions, minArea };
  const ties = minArea > 1 ? gradient : undefined;
  const followsTies = 'frames' in from && from.followsGradient && ties !== undefined;
  const type = 'frames' in from ? from.type : (from.levels.type as LevelType);
  const cost = countCost({ grid, type, ...count, gradient: ties?.type as LevelType }, context.runner.threads);
  const { lanes, each } = shareOut(cost, grid.frames, context);
  const job = { tiling: tilingOf(grid), ties, mask, count, followsTies };
  const step = frameSteps(grid.frames, each);

  const packed: Record<number, PackedLabels> = {};
  const counts: number[] = [];
  const warnings: (string | undefined)[] = [];
  await forEachLimited(Array(grid.frames).keys(), lanes, async (frame) => {
    context.signal?.throwIfAborted();
    const hierarchy = 'frames' in from ? from.frames[frame] : { map: from.levels, frame };
    const { labels, areas, parts } = await cutFrameByCount({ ...job, frame, hierarchy }, step);
    packed[frame] = labels;
    counts[frame] = areas.length - 1;
    warnings[frame] = countWarning(name, count, counts[frame], parts) ?? (mask && isolationWarning(areas, minArea));
  });
  warnOfFrames(warnings, context);
  context.onProgress?.(1);
  return { grid, counts, labels: { packed }, masked: mask !== undefined };
}
