// The stage that cuts a hierarchy of pixels by going through its merges.
import { pixelCount } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { bytesPerSample, type LevelType } from '../../core/raster/samples.js';
import type { WorkContext } from '../../runtime/context.js';
import { warnOfFrames } from '../cut/warnings.js';
import { forestBytes } from '../hierarchy/memory.js';
import type { Need } from '../need.js';
import type { Edges } from '../values/edges.js';
import { checkFrameSize, type Grid } from '../values/grid.js';
import { type Labelling, labelsSpec, onlyFrame } from '../values/labelling.js';
import { createRaster, rasterBytes } from '../values/raster.js';
import { cutFrame, frameLinkage, type TreeCut } from './frame.js';

export { cutByCount } from './count.js';

/** What is known of a cut before its hierarchy is there. */
export interface TreeCutShape {
  grid: Grid;
  /** The type of the hierarchy's map. */
  type: LevelType;
  /** The type of the gradient, if one breaks ties. */
  gradient?: LevelType;
  built?: string;
}

function frameBytes({ grid, type, gradient }: TreeCutShape): number {
  checkFrameSize(grid, 'this cut');
  const edges = pixelCount(grid) * DIRECTIONS[grid.connectivity].length;
  const forest = forestBytes(grid, grid.connectivity, type) + edges * bytesPerSample(type) + pixelCount(grid) * 16;
  return forest + (gradient ? edges * (bytesPerSample(gradient) + (bytesPerSample(gradient) > 2 ? 12 : 4)) : 0);
}

export function treeCutNeed(shape: TreeCutShape, _threads: number): Need {
  const least = frameBytes(shape);
  return { least, most: least, values: rasterBytes(labelsSpec(shape.grid)), arenas: 0 };
}

export async function cutByTree(cut: TreeCut, context: WorkContext): Promise<Labelling> {
  const { grid, mask } = cut.edges;
  const raster = createRaster(labelsSpec(grid), context);
  const labelling: Labelling = { grid, counts: [], labels: { raster }, masked: mask !== undefined };
  const warnings: (string | undefined)[] = [];
  for (let frame = 0; frame < grid.frames; frame++) {
    context.signal?.throwIfAborted();
    const finer = cut.finer && onlyFrame(cut.finer, frame);
    const { count, warning } = await context.runner.run(cutFrame, { ...cut, finer, frame, raster });
    labelling.counts.push(count);
    warnings.push(warning);
    context.onProgress?.((frame + 1) / grid.frames);
  }
  warnOfFrames(warnings, context);
  return labelling;
}

/** `leaves` is the most regions that a frame can have. */
export function linkageNeed(shape: TreeCutShape, leaves: number): Need {
  const least = frameBytes({ ...shape, gradient: undefined }) + leaves * (8 + 32 * shape.grid.frames);
  return { least, most: least, values: 0, arenas: 0 };
}

/** SciPy's matrix of one frame, above the regions of `finer` or above the valid pixels. */
export function linkage(
  edges: Edges,
  finer: Labelling | undefined,
  frame: number,
  context: WorkContext,
): Promise<Float64Array> {
  return context.runner.run(frameLinkage, { edges, frame, finer: finer && onlyFrame(finer, frame) });
}
