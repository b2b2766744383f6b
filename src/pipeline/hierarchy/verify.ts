// Checks the stored maps of a result with the predicates of the graph library.
import { InputError } from '../../core/errors.js';
import { ancestorsOf, commonAncestor } from '../../core/graph/ancestors.js';
import { firstBadWeight } from '../../core/graph/graph.js';
import { type Forest, spanningForest } from '../../core/graph/kruskal.js';
import { firstBypassed, firstOnEdges } from '../../core/graph/predicates.js';
import { completeLevels, paint, saliencyOf } from '../../core/graph/saliency.js';
import type { Topology } from '../../core/graph/topology.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { coordinatesOf, placeOf } from '../../core/raster/place.js';
import type { Levels, LevelType } from '../../core/raster/samples.js';
import type { Meta } from '../../io/result/meta.js';
import type { Result } from '../../io/result/open.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask, forEachLimited } from '../../runtime/task.js';
import { checkBytes } from './memory.js';
import { checkRoom, readFrame, readGrid } from './stored.js';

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

function originOf({ maps }: Meta, name: string): string | undefined {
  const from = DERIVED[name]?.from;
  return from in maps ? from : undefined;
}

export const verifyFrame = defineTask(
  import.meta.url,
  'verifyFrame',
  async ({
    result,
    name,
    frame,
  }: {
    result: Result;
    name: string;
    frame: number;
  }): Promise<CounterExample | undefined> => {
    const { image, options } = result.meta;
    const graph = await readGrid(result, frame);
    const map = await readFrame(result, name, frame);
    let fault = checkValues(graph, map) ?? checkWatershed(graph, map);
    const origin = originOf(result.meta, name);
    if (!fault && origin) {
      const from = await readFrame(result, origin, frame);
      if (firstBadWeight(graph, from) !== undefined)
        throw new InputError(`${result.folder}: ${origin} holds values that are no levels; make the result again`);
      fault = DERIVED[name].check(map, spanningForest(graph, from));
    }
    if (!fault) return undefined;
    const { edge, rule } = fault;
    const direction = DIRECTIONS[options.connectivity][Math.floor(edge / graph.vertices)].name;
    const place = placeOf(image, frame, graph.source(edge));
    const message = `the edge "${direction}" of ${place} holds ${map[edge]}, ${rule}`;
    return { frame, ...coordinatesOf(image, graph.source(edge)), direction, message };
  },
);

/** The maps to check, and the memory that a frame of the dearest takes. */
interface Verification {
  result: Result;
  names: string[];
  bytes: number;
}

/** For the map `name`, or else for every stored hierarchy. */
export function planVerification(result: Result, name?: string): Verification {
  const { folder, meta } = result;
  const { image, options, maps } = meta;
  const edgeMaps = Object.keys(maps).filter((map) => maps[map].kind === 'edges');
  const names = name === undefined ? edgeMaps.filter((map) => map !== 'gradient') : [name];
  if (!edgeMaps.includes(names[0])) {
    const missing = name === undefined ? 'hierarchy' : `edge map "${name}"`;
    const held = edgeMaps.length > 0 ? `, only ${edgeMaps.join(', ')}` : '';
    throw new InputError(`${folder} has no ${missing}${held}; name the maps to keep in "ultrashed run --emit"`);
  }
  const bytesOf = (map: string): number =>
    (originOf(meta, map) ? 2 : 1) * checkBytes(image, options.connectivity, maps[map].type as LevelType);
  return { result, names, bytes: Math.max(...names.map(bytesOf)) };
}

/** Checks all frames. Each counter-example is the first of its map. */
export async function verifyMaps(
  { result, names, bytes }: Verification,
  { runner, memory }: Pick<WorkContext, 'runner' | 'memory'>,
): Promise<MapVerdict[]> {
  const { folder, meta } = result;
  checkRoom(folder, 'verify', meta.image, bytes, memory);
  const found = new Map<string, CounterExample>();
  const isFirst = (map: string, frame: number): boolean => frame < (found.get(map)?.frame ?? meta.image.frames);
  const jobs = names.flatMap((map) => Array.from({ length: meta.image.frames }, (_, frame) => ({ map, frame })));
  await forEachLimited(jobs, Math.min(runner.threads, Math.floor(memory / bytes)), async ({ map, frame }) => {
    const example = isFirst(map, frame) && (await runner.run(verifyFrame, { result, name: map, frame }));
    if (example && isFirst(map, frame)) found.set(map, example);
  });
  return names.map((map) => ({
    map,
    holds: !found.has(map),
    against: originOf(meta, map),
    counterExample: found.get(map),
  }));
}
