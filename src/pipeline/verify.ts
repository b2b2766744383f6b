// Checks the stored maps of a result with the predicates of the graph library.
import { InputError } from '../core/errors.js';
import { ancestorsOf, commonAncestor } from '../core/graph/ancestors.js';
import { firstBadWeight } from '../core/graph/graph.js';
import { GridTopology } from '../core/graph/grid.js';
import { type Forest, spanningForest } from '../core/graph/kruskal.js';
import { firstBypassed, firstOnEdges } from '../core/graph/predicates.js';
import { completeLevels, paint, saliencyOf } from '../core/graph/saliency.js';
import type { Topology } from '../core/graph/topology.js';
import { DIRECTIONS } from '../core/raster/grid.js';
import { coordinatesOf, placeOf } from '../core/raster/place.js';
import type { Levels, LevelType } from '../core/raster/samples.js';
import type { WorkContext } from '../runtime/context.js';
import { defineTask, forEachLimited } from '../runtime/task.js';
import { edgesNeed, edgesOf } from './cut/edges.js';
import { knownOf } from './cut/known.js';
import { checkBytes } from './hierarchy/memory.js';
import { inTurn, type Need, NO_NEED } from './need.js';
import { type Edges, viewEdges } from './values/edges.js';
import { checkFrameSize } from './values/grid.js';
import { type Hierarchies, namesIn, storedEdges } from './values/hierarchies.js';
import { viewFrame } from './values/raster.js';

/** An edge that breaks a rule. The coordinates are those of its first pixel. */
interface CounterExample {
  frame: number;
  x: number;
  y: number;
  z: number;
  direction: string;
  message: string;
}

export interface MapVerdict {
  map: string;
  holds: boolean;
  /** The stored map that it was also compared with. */
  against?: string;
  counterExample?: CounterExample;
}

/** `rule` goes on from "the edge holds N, ". */
type Fault = { edge: number; rule: string } | undefined;

function checkValues(graph: Topology, map: Levels): Fault {
  const bad = firstBadWeight(graph, map);
  if (bad !== undefined) return { edge: bad, rule: 'which is no level' };
  const exists = new Uint8Array(graph.slots);
  graph.forEachEdge((edge) => {
    exists[edge] = 1;
  });
  for (let edge = 0; edge < map.length; edge++)
    if (!exists[edge] && map[edge] !== 0) return { edge, rule: 'but it does not exist and must hold 0' };
  return undefined;
}

function checkWatershed(graph: Topology, map: Levels): Fault {
  const found = firstBypassed(spanningForest(graph, map), map);
  return found && { edge: found.edge, rule: `but a path joins its pixels at level ${found.connection}` };
}

function checkW1(w1: Levels, gradient: Forest): Fault {
  const opened = paint(gradient.graph, saliencyOf(gradient));
  return firstOnEdges(gradient.graph, (edge) =>
    w1[edge] === opened[edge]
      ? undefined
      : { edge, rule: `but the gradient joins its pixels at level ${opened[edge]}` },
  );
}

/** W² is the range of a component of W¹: one value for all its edges, at least its level, and 0 at level 0. */
function checkW2(w2: Levels, w1: Forest): Fault {
  const { graph, edge: merged, merges, level } = w1;
  const ancestors = ancestorsOf(w1);
  const range = w2.slice(0, merges);
  for (let m = 0; m < merges; m++) range[m] = w2[merged[m]];
  completeLevels(w1, range);
  return firstOnEdges(graph, (edge, x, y) => {
    const m = commonAncestor(ancestors, x, y);
    if (w2[edge] !== range[m]) return { edge, rule: `but another edge of the same component of w1 holds ${range[m]}` };
    const possible = level[m] === 0 ? w2[edge] === 0 : w2[edge] >= level[m];
    return possible ? undefined : { edge, rule: `which is not the range of any component whose w1 is ${level[m]}` };
  });
}

/** The maps that follow from another. */
const DERIVED: Record<string, { from: string; check(map: Levels, from: Forest): Fault }> = {
  w1: { from: 'gradient', check: checkW1 },
  w2: { from: 'w1', check: checkW2 },
};

function originOf({ maps }: Hierarchies, name: string): string | undefined {
  const from = DERIVED[name]?.from;
  return from in maps ? from : undefined;
}

export const verifyFrame = defineTask(
  import.meta.url,
  'verifyFrame',
  async ({
    edges,
    origin,
    frame,
  }: {
    edges: Edges;
    origin?: Edges;
    frame: number;
  }): Promise<CounterExample | undefined> => {
    const { grid, name } = edges;
    const { data: map, mask } = await viewEdges(edges, frame);
    const graph = new GridTopology(grid, grid.connectivity, mask);
    let fault = checkValues(graph, map) ?? checkWatershed(graph, map);
    if (!fault && origin) {
      const from = (await viewFrame(origin.levels, frame)).data as Levels;
      if (firstBadWeight(graph, from) !== undefined)
        throw new InputError(`${grid.path}: ${origin.name} holds values that are no levels; make the result again`);
      fault = DERIVED[name].check(map, spanningForest(graph, from));
    }
    if (!fault) return undefined;
    const { edge, rule } = fault;
    const direction = DIRECTIONS[grid.connectivity][Math.floor(edge / graph.vertices)].name;
    const place = placeOf(grid, frame, graph.source(edge));
    const message = `the edge "${direction}" of ${place} holds ${map[edge]}, ${rule}`;
    return { frame, ...coordinatesOf(grid, graph.source(edge)), direction, message };
  },
);

/** The hierarchy `name`, or else all of them. */
export function namesToVerify(hierarchies: Hierarchies, name?: string): string[] {
  const held = namesIn(hierarchies);
  const names = name === undefined ? held.filter((map) => map !== 'gradient') : [name];
  if (held.includes(names[0])) return names;
  const missing = name === undefined ? 'hierarchy' : `edge map "${name}"`;
  const others = held.length > 0 ? `, only ${held.join(', ')}` : '';
  throw new InputError(
    `${hierarchies.grid.path} has no ${missing}${others}; name the maps to keep in "ultrashed run --emit"`,
  );
}

/** What a frame of the dearest map takes. */
function frameBytes(hierarchies: Hierarchies, names: string[]): number {
  const { grid, maps } = hierarchies;
  checkFrameSize(grid, 'verify');
  const bytesOf = (map: string): number =>
    (originOf(hierarchies, map) ? 2 : 1) * checkBytes(grid, grid.connectivity, (maps[map]?.type ?? 'f32') as LevelType);
  return Math.max(...names.map(bytesOf));
}

export function verifyNeed(hierarchies: Hierarchies, names: string[], threads: number): Need {
  const least = frameBytes(hierarchies, names);
  const painting = names.map((name) => edgesNeed(knownOf(hierarchies), name, threads));
  return inTurn([...painting, { ...NO_NEED, least, most: least * Math.min(threads, hierarchies.grid.frames) }]);
}

/** Checks all frames. Each counter-example is the first of its map. */
export async function verifyMaps(
  hierarchies: Hierarchies,
  names: string[],
  context: WorkContext,
): Promise<MapVerdict[]> {
  const { runner, memory } = context;
  const { frames } = hierarchies.grid;
  const found = new Map<string, CounterExample>();
  const isFirst = (map: string, frame: number): boolean => frame < (found.get(map)?.frame ?? frames);
  const jobs: { edges: Edges; origin?: Edges; frame: number }[] = [];
  for (const name of names) {
    const [edges, from] = [await edgesOf(hierarchies, name, context), originOf(hierarchies, name)];
    for (let frame = 0; frame < frames; frame++)
      jobs.push({ edges, frame, origin: from === undefined ? undefined : storedEdges(hierarchies, from) });
  }
  const painted = context.streamed ? 0 : verifyNeed(hierarchies, names, runner.threads).values;
  const lanes = Math.max(1, Math.min(runner.threads, Math.floor((memory - painted) / frameBytes(hierarchies, names))));
  await forEachLimited(jobs, lanes, async (job) => {
    const { name } = job.edges;
    const example = isFirst(name, job.frame) && (await runner.run(verifyFrame, job));
    if (example && isFirst(name, job.frame)) found.set(name, example);
  });
  return names.map((map) => ({
    map,
    holds: !found.has(map),
    against: originOf(hierarchies, map),
    counterExample: found.get(map),
  }));
}
