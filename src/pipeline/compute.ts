// From an image to its hierarchies: the plan, made from the headers alone, and then the stages that it lists.
import { bitBytes } from '../core/atoms/runs.js';
import type { Connectivity } from '../core/raster/grid.js';
import type { LevelType } from '../core/raster/samples.js';
import type { Source } from '../io/read/source.js';
import type { Spilled } from '../io/read/spill.js';
import type { Segmenting } from '../io/result/meta.js';
import { gradientType, type Known } from './cut/known.js';
import { type HierarchyName, hierarchiesIn, hierarchyType, inputOf } from './hierarchy/names.js';
import type { MapsContext, Tally } from './maps/frames.js';
import { computeMaps, ENGINE_MAPS } from './maps/maps.js';
import { type Plan as MapsPlan, planMaps } from './maps/plan.js';
import { smoothingWarning } from './prepare.js';
import type { ResultDraft } from './result-draft.js';
import type { RunStage, Stage } from './stages.js';
import { gridOf } from './values/grid.js';
import { type Hierarchies, MERGE, type Origin, storedEdges } from './values/hierarchies.js';

export interface Computing extends Origin {
  connectivity: Connectivity;
  tile?: number;
  weights?: Source;
  /** How atoms are made, if `merge` is wanted. */
  segment?: Segmenting;
  /** What goes to files. */
  emit: string[];
  /** The maps and hierarchies that cuts will read. */
  keep: string[];
}

/** Plain data. */
export interface ComputePlan extends Computing {
  stages: Stage[];
  maps?: MapsPlan;
  known: Known;
  warnings: string[];
}

/** The engine's map that a hierarchy is built from, or `weights`. */
const inputFor = (name: HierarchyName, { weights }: Computing): string => inputOf(name, { weights: weights?.path });

export async function planHierarchies(computing: Computing, threads: number): Promise<ComputePlan> {
  const { source, metric, colour, smooth, connectivity, tile, weights, emit, keep } = computing;
  const origin = { source, metric, colour, smooth };
  const grid = gridOf(source, connectivity);
  const level = gradientType(origin);
  const wanted = [...emit, ...keep];
  const names = hierarchiesIn(wanted);
  const read = [
    ...keep,
    ...names.map((name) => inputFor(name, computing)),
    ...(emit.includes('tree') ? ['gradient', 'w2'] : []),
  ];
  // An edge map is told from the edges that do not exist by the mask.
  if (source.maskable && (names.length > 0 || emit.includes(MERGE))) read.push('mask');
  const held = [...ENGINE_MAPS, 'mask'].filter((name) => read.includes(name));
  const written = [...ENGINE_MAPS, 'preview'].filter((name) => emit.includes(name));

  const known: Known = { grid, origin, maps: {}, built: {}, atomBytes: 0 };
  const plan: ComputePlan = { ...computing, known, stages: [], warnings: [] };
  if (grid.depth > 1 && connectivity !== 6)
    plan.warnings.push(
      `with ‘connectivity’ ${connectivity}, no region spans two slices; use 6 for regions in three dimensions`,
    );
  const uneven = smoothingWarning(source, origin);
  if (uneven) plan.warnings.push(uneven);
  for (const name of held) if (name !== 'mask') known.maps[name] = level;
  if (held.length + written.length > 0) {
    plan.maps = planMaps(source, { metric, colour, smooth, connectivity, tile, written, held }, threads);
    plan.stages.push({ name: 'maps', need: plan.maps.need, cost: 1 });
  }
  let weightsLevel: LevelType = level;
  if (weights && read.includes('weights')) {
    const { weightsNeed, weightsType } = await import('./hierarchy/weights.js');
    weightsLevel = weightsType(weights);
    plan.stages.push({ name: 'hierarchies weights', need: weightsNeed(weights, grid), cost: 0.5 });
  }
  for (const name of names) {
    const { hierarchyNeed } = await import('./hierarchy/build.js');
    const type = inputFor(name, computing) === 'weights' ? weightsLevel : level;
    if (keep.includes(name)) known.built[name] = hierarchyType(name, type);
    plan.stages.push({
      name: `hierarchies ${name}`,
      need: hierarchyNeed(name, grid, type, threads),
      cost: 4,
    });
  }
  if (emit.includes('tree'))
    plan.stages.push({
      name: 'hierarchies tree',
      need: (await import('./hierarchy/tree.js')).treeNeed(grid, level, threads),
      cost: 6,
    });
  if (wanted.includes(MERGE)) {
    const need = await (await import('./atoms/build.js')).atomsNeed(computing, threads);
    known.atomBytes = Math.max(0, need.values / grid.frames - bitBytes(grid));
    plan.stages.push({ name: 'atoms', need, cost: 3 });
  }
  if (emit.includes(MERGE)) {
    const { paintNeed } = await import('./atoms/paint.js');
    plan.stages.push({ name: `hierarchies ${MERGE}`, need: paintNeed(grid, known.atomBytes, threads), cost: 1 });
  }
  return plan;
}

/** What `emit` names goes into the draft. */
export async function computeHierarchies(
  plan: ComputePlan,
  stage: RunStage<MapsContext>,
  draft?: ResultDraft,
): Promise<{ hierarchies: Hierarchies; tally?: Tally } & Spilled> {
  const { source, weights, emit, keep, known } = plan;
  const { grid, origin } = known;
  const has = (name: string): boolean => plan.stages.some((other) => other.name === name);
  const engine =
    plan.maps && (await stage('maps', (context) => computeMaps(source, plan.maps as MapsPlan, context, draft)));
  const { mask, ...maps } = engine?.maps ?? {};
  const hierarchies: Hierarchies = { grid, origin, maps, mask, built: {} };

  const weighted =
    weights && has('hierarchies weights')
      ? await stage('hierarchies weights', async (context) =>
          (await import('./hierarchy/weights.js')).weightsEdges(weights, grid, mask, context),
        )
      : undefined;
  for (const name of hierarchiesIn([...emit, ...keep]))
    await stage(`hierarchies ${name}`, async (context) => {
      const { buildHierarchy, hierarchyWriterBytes } = await import('./hierarchy/build.js');
      const input = (inputFor(name, plan) === 'weights' && weighted) || storedEdges(hierarchies, inputFor(name, plan));
      const type = hierarchyType(name, input.levels.type as LevelType);
      const wanted = { keep: keep.includes(name) };
      const built = await (draft && emit.includes(name)
        ? draft.writeMap(name, type, { ...context, memory: hierarchyWriterBytes(name, input, context) }, (writer) =>
            buildHierarchy(name, input, { ...wanted, writer }, context),
          )
        : buildHierarchy(name, input, wanted, context));
      if (built) hierarchies.built[name] = built;
    });
  if (draft && emit.includes('tree'))
    await stage('hierarchies tree', async (context) => {
      const [gradient, w2] = ['gradient', 'w2'].map((name) => storedEdges(hierarchies, name));
      await (await import('./hierarchy/tree.js')).writeTrees(gradient, w2, draft.folder, context);
    });

  const { atoms, spilled } = has('atoms')
    ? await stage('atoms', async (context) => (await import('./atoms/build.js')).buildAtoms(plan, context))
    : {};
  hierarchies.atoms = atoms;
  if (draft && atoms && emit.includes(MERGE))
    await stage(`hierarchies ${MERGE}`, async (context) => {
      const { paintAtoms, PAINT_BACKLOG_BYTES } = await import('./atoms/paint.js');
      await draft.writeMap(MERGE, 'f32', { ...context, memory: PAINT_BACKLOG_BYTES }, (writer) =>
        paintAtoms(atoms, mask, { writer }, context),
      );
    });
  return { hierarchies, tally: engine?.tally, spilled };
}
