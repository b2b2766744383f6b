import type { Levels } from '../raster/samples.js';
import { EXTINCTIONS, flatZoneExtinctions } from './extinction.js';
import { forestOf, type Graph, refuse } from './graph.js';
import { allocateLike, type Forest } from './kruskal.js';
import { connectionMap, reweightedSaliency, zeroRegions } from './saliency.js';

/** The array type of a map that is computed from `Weights`: the same, on a buffer of its own. */
export type MapOf<Weights extends Levels> = Extract<Levels, Pick<Weights, typeof Symbol.toStringTag>>;

/**
 * The ultrametric opening Ψ(F): each edge gets the connection value of its ends. Of a gradient, this is W¹.
 *
 * O(E log V). Najman 2011, section 4.
 */
export function ultrametricOpening<Weights extends Levels>(graph: Graph, weights: Weights): MapOf<Weights> {
  return connectionMap(forestOf(graph, weights)) as MapOf<Weights>;
}

/** By merge, its level if it joins the basins of two minima, and otherwise 0. */
function passes(forest: Forest): Levels {
  const extinction = EXTINCTIONS.area(forest);
  return forest.level.map((level, m) => (extinction[m] > 0 ? level : 0));
}

/**
 * A topological watershed of F: a thinning of it in which no edge is W-destructible. The minima grow into basins along the
 * minimum spanning forest. An edge inside a basin gets the altitude of its minimum, and an edge between two basins the
 * connection value of theirs.
 *
 * O(E log V). Najman 2011, theorem 7.
 */
export function topologicalWatershed<Weights extends Levels>(graph: Graph, weights: Weights): MapOf<Weights> {
  const forest = forestOf(graph, weights);
  const { graph: topology, merges, edge, level } = forest;
  const pass = passes(forest);
  const { labels, count } = zeroRegions(forest, pass);
  // Backwards, so that each basin is left with its lowest edge.
  const bottom = allocateLike(level, count + 1);
  for (let m = merges - 1; m >= 0; m--) if (pass[m] === 0) bottom[labels[topology.source(edge[m])]] = level[m];
  const map = reweightedSaliency(forest, pass);
  topology.forEachEdge((at, x, y) => {
    if (labels[x] === labels[y]) map[at] = bottom[labels[x]];
  });
  return map as MapOf<Weights>;
}

/**
 * The ultrametric watershed of F: its topological watershed with the minima set to 0.
 *
 * O(E log V). Najman 2011, definition 10.
 */
export function ultrametricWatershed<Weights extends Levels>(graph: Graph, weights: Weights): MapOf<Weights> {
  const forest = forestOf(graph, weights);
  return reweightedSaliency(forest, passes(forest)) as MapOf<Weights>;
}

/**
 * The watershed hierarchy by an attribute, as an ultrametric watershed. Its cross-section at K has a region for each minimum
 * whose lake has an area, a volume or a depth above K when it first meets a greater one.
 *
 * O(E log V). Najman 2011, section 6.4.
 */
export function watershedHierarchy(graph: Graph, weights: Levels, attribute: 'area'): Uint32Array;
export function watershedHierarchy(graph: Graph, weights: Levels, attribute: 'volume'): Float64Array;
export function watershedHierarchy(graph: Graph, weights: Levels, attribute: 'area' | 'volume' | 'dynamics'): Levels;
export function watershedHierarchy(graph: Graph, weights: Levels, attribute: keyof typeof EXTINCTIONS): Levels {
  if (!Object.hasOwn(EXTINCTIONS, attribute)) refuse('attribute', '"area", "volume" or "dynamics"', attribute);
  const forest = forestOf(graph, weights);
  return reweightedSaliency(forest, EXTINCTIONS[attribute](forest));
}

/**
 * The hierarchy of area filterings of a hierarchy such as W². At level 0 it has the same regions, lone vertices included.
 * At level K, those of at most K vertices have joined a neighbour, along contours that level 0 has.
 *
 * O(E log V). Najman 2011, end of section 6.3.
 */
export function areaFiltering(graph: Graph, weights: Levels): Uint32Array {
  const forest = forestOf(graph, weights);
  return reweightedSaliency(forest, flatZoneExtinctions(forest));
}
