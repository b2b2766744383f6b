// Each vertex drains along its first edge in sorted order, which is in the minimum spanning forest (a step of Borůvka's
// algorithm). Following those edges finds the lakes with no sort, and in the order of the vertices, which suits the cache.
import type { Levels } from '../raster/samples.js';
import { allocateLike } from './kruskal.js';
import { type Levelled, sortByLevel } from './sort.js';
import type { Topology } from './topology.js';

/** A lake is the vertices that drain to one edge. Several lakes can share a minimum or a plateau. */
interface Drainage {
  /** By vertex, a lake from 1; 0 if it is on no edge. */
  lakeOf: Int32Array;
  /** By vertex, the weight of its lowest edge, at which the water covers it. */
  floor: Levels;
  /** By lake, its lowest floor. */
  bottom: Levels;
}

/** When the water covers the vertices of each lake. Most lie at its bottom, and need no sort. */
export interface Banks {
  /** By lake, the vertices that are under water from the start. */
  areas: Int32Array;
  /** The lakes and floors of the other vertices, lowest first. Each may stand for an area, and bring a volume with it. */
  shore: Levelled & { areas?: Uint16Array; volumes?: Float64Array };
  /** For lakes that hold water already: the level at which the area of each last changed, and its volume then. */
  water?: Float64Array;
}

/** On the `doubled` graph, a vertex on no edge of weight 0 is a lake by itself. */
export function drain(graph: Topology, weights: Levels, doubled: boolean): Drainage {
  const lakeOf = new Int32Array(graph.vertices);
  const floor = allocateLike(weights, graph.vertices);
  const bottom = allocateLike(weights, (doubled ? graph.vertices : graph.vertices >> 1) + 1);
  graph.descend(weights, lakeOf, floor);
  if (doubled) {
    for (let vertex = 0; vertex < floor.length; vertex++) if (floor[vertex] > 0) lakeOf[vertex] = ~vertex;
    floor.fill(0);
  }
  return { lakeOf, floor, bottom: bottom.subarray(0, numberLakes(lakeOf, floor, bottom)) };
}

/** Uses up `floor`. */
export function banksOf({ lakeOf, floor, bottom }: Drainage): Banks {
  const [areas, shore] = [new Int32Array(bottom.length), new Int32Array(lakeOf.length)];
  let count = 0;
  for (let vertex = 0; vertex < lakeOf.length; vertex++) {
    const lake = lakeOf[vertex];
    const level = floor[vertex];
    const above = +(level > bottom[lake]);
    shore[count] = lake;
    floor[count] = level;
    count += above;
    areas[lake] += 1 - above;
  }
  return { areas, shore: sortByLevel(shore.subarray(0, count), floor.subarray(0, count)) };
}

/** Replaces each complement of a vertex downstream with a lake. A path ends where two vertices drain into each other. */
function numberLakes(lakeOf: Int32Array, floor: Levels, bottom: Levels): number {
  let lakes = 1;
  for (let vertex = 0; vertex < lakeOf.length; vertex++) {
    let at = vertex;
    let found = lakeOf[at];
    while (found < 0) {
      const next = ~found;
      found = lakeOf[next];
      if (found === ~at) {
        bottom[lakes] = floor[at];
        found = lakeOf[next] = lakes++;
      }
      at = next;
    }
    for (let on = vertex; on !== at; ) {
      const next = ~lakeOf[on];
      lakeOf[on] = found;
      on = next;
    }
  }
  return lakes;
}
