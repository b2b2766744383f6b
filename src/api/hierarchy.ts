import { checkSegmenting } from '../batch/job/segmenting.js';
import { COMPUTING, CUTTING, MACHINE, SEGMENTING } from '../batch/job/settings.js';
import { UsageError } from '../core/errors.js';
import { defaultConnectivity } from '../core/raster/grid.js';
import type { Source } from '../io/read/source.js';
import { warningsOf } from '../io/read/warnings.js';
import { computeHierarchies, planHierarchies } from '../pipeline/compute.js';
import { usesWeights } from '../pipeline/hierarchy/names.js';
import { inStages, needOf } from '../pipeline/stages.js';
import { describeGrid, type Grid, gridOf } from '../pipeline/values/grid.js';
import { MERGE } from '../pipeline/values/hierarchies.js';
import { CALLBACKS, checkOptions, WORK } from './options.js';
import type { Hierarchy, HierarchyOptions, Image, Pixels } from './types.js';
import { extentOf, imageOf, makeValue } from './values.js';
import { perform, subjectOf, type Working } from './work.js';

const TABLE = {
  map: CUTTING.map,
  size: CUTTING.size,
  'min-area': CUTTING['min-area'],
  tile: MACHINE.tile,
  ...SEGMENTING,
  ...COMPUTING,
  ...WORK,
};

async function openWeights(weights: NonNullable<HierarchyOptions['weights']>, grid: Grid): Promise<Source> {
  if (typeof weights === 'string') return (await import('../pipeline/hierarchy/weights.js')).openWeights(weights, grid);
  const { source } = imageOf('hierarchy: ‘weights’', weights);
  if (describeGrid(source) === describeGrid(grid) && source.bands === 1) return source;
  throw new UsageError(
    `hierarchy: ‘weights’ must be one band of ${describeGrid(grid)}, but are ${source.bands} of ${describeGrid(source)}`,
  );
}

/**
 * Computes a hierarchy of segmentations, from which `cut` takes any number of them.
 *
 * @example
 * const tree = await hierarchy(image);                        // regions, by merging
 * const nuclei = await hierarchy(image, { find: 'objects' });
 * const basins = await hierarchy(image, { map: 'volume', smooth: 1 });
 */
export async function hierarchy(image: Image | Pixels, options: HierarchyOptions = {}): Promise<Hierarchy> {
  const { source, reading } = imageOf('hierarchy', image);
  const checked = checkOptions<Omit<HierarchyOptions, 'memory'> & Working>('hierarchy', options, TABLE, [
    ...CALLBACKS,
    'weights',
  ]);
  const { map = MERGE, metric = 'linf', connectivity = defaultConnectivity(source), colour, tile } = checked;
  const { find = 'regions', invert, grain, size, minArea } = checked;
  const segment = map === MERGE ? { find, invert, grain, size, minArea } : undefined;
  const unused = (['find', 'invert', 'grain', 'size', 'minArea'] as const).find((name) => checked[name] !== undefined);
  if (segment) checkSegmenting(segment);
  else if (unused) throw new UsageError(`hierarchy: ‘${unused}’ has no meaning for ‘map’ ${map}`);
  if (find === 'regions' && (size ?? minArea) !== undefined)
    throw new UsageError('hierarchy: ‘size’ and ‘minArea’ guide only objects and cells; give them to cut');
  if (checked.weights && !usesWeights({ emit: [map], weights: 'given' }))
    throw new UsageError(
      `hierarchy: ‘map’ ${map} does not use ‘weights’; area, volume, dynamics, strong and ultrametric do`,
    );

  const grid = gridOf(source, connectivity);
  const weights = checked.weights ? await openWeights(checked.weights, grid) : undefined;
  // The engine makes both at once, and a cut by α and ω reads both.
  const keep = map === 'w1' || map === 'w2' ? ['w1', 'w2'] : [map];
  const computing = {
    source,
    metric,
    colour,
    smooth: (checked.smooth as number | number[]) || undefined,
    connectivity,
    tile,
    weights,
    segment,
    keep,
    emit: [],
  };
  const { value, warnings, scratch } = await perform(subjectOf(grid), checked, async (threads) => {
    const plan = await planHierarchies(computing, threads);
    return {
      need: needOf(plan.stages),
      async run(context) {
        for (const warning of plan.warnings) context.onWarning?.(warning);
        const computed = await computeHierarchies(plan, inStages(plan.stages, context));
        // Some show only once the pixels have been read.
        for (const warning of warningsOf(source)) context.onWarning?.(warning);
        return computed;
      },
    };
  });
  const inputs = [source, weights].flatMap((input) => (input && input.storage.kind !== 'memory' ? [input.path] : []));
  const content = { hierarchies: value.hierarchies, reading, segmented: segment !== undefined, inputs };
  return makeValue({ kind: 'hierarchy', map, ...extentOf(grid), warnings }, content, scratch);
}
