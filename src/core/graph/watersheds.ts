import type { Levels } from '../raster/samples.js';
import { floodingSaliency, type Measure } from './flooding.js';
import { forestOf, type Graph, refuse, weightedTopology } from './graph.js';
import { paint, saliencyOf } from './saliency.js';
import { inducedRegions } from './sections.js';

type Attribute = 'area' | 'volume' | 'dynamics';

/** The array type of a map that is computed from `Weights`: the same, on a buffer of its own. */
export type MapOf<Weights extends Levels> = Extract<Levels, Pick<Weights, typeof Symbol.toStringTag>>;

function flooded(graph: Graph, weights: Levels, measure: Measure): Levels {
  const topology = weightedTopology(graph, weights);
  return paint(topology, floodingSaliency(topology, weights, measure));
}

/**
 * The ultrametric opening Ψ(F): each edge gets the connection value of its ends. Of a gradient, this is W¹.
 *
 * O(E log V). Najman 2011, section 4.
 */
export function ultrametricOpening<Weights extends Levels>(graph: Graph, weights: Weights): MapOf<Weights> {
  const forest = forestOf(graph, weights);
  return paint(forest.graph, saliencyOf(forest)) as MapOf<Weights>;
}

/**
 * A topological watershed of F: a thinning of it in which no edge is W-destructible. The minima grow into basins along the
 * minimum spanning forest. An edge inside a basin gets the altitude of its minimum, and an edge between two basins the
 * connection value of theirs.
 *
 * O(E log V). Najman 2011, theorem 7.
 */
export function topologicalWatershed<Weights extends Levels>(graph: Graph, weights: Weights): MapOf<Weights> {
  const topology = weightedTopology(graph, weights);
  const map = paint(topology, floodingSaliency(topology, weights, 'pass'));
  const { labels, count } = inducedRegions(topology, (edge) => map[edge] === 0);
  const bottom = new Float64Array(count + 1).fill(Number.POSITIVE_INFINITY);
  topology.forEachEdge((edge, x) => {
    if (map[edge] === 0) bottom[labels[x]] = Math.min(bottom[labels[x]], weights[edge]);
  });
  topology.forEachEdge((edge, x) => {
    map[edge] ||= bottom[labels[x]];
  });
  return map as MapOf<Weights>;
}

/**
 * The ultrametric watershed of F: its topological watershed with the minima set to 0.
 *
 * O(E log V). Najman 2011, definition 10.
 */
export function ultrametricWatershed<Weights extends Levels>(graph: Graph, weights: Weights): MapOf<Weights> {
  return flooded(graph, weights, 'pass') as MapOf<Weights>;
}

/**
 * The watershed hierarchy by an attribute, as an ultrametric watershed. Its cross-section at K has a region for each minimum
 * whose lake has an area, a volume or a depth above K when it first meets a greater one.
 *
 * O(E log V). Najman 2011, section 6.4.
 */
export function watershedHierarchy(graph: Graph, weights: Levels, attribute: 'area'): Uint32Array;
export function watershedHierarchy(graph: Graph, weights: Levels, attribute: 'volume'): Float64Array;
export function watershedHierarchy(graph: Graph, weights: Levels, attribute: Attribute): Levels;
export function watershedHierarchy(graph: Graph, weights: Levels, attribute: Attribute): Levels {
  if (!['area', 'volume', 'dynamics'].includes(attribute))
    refuse('attribute', '"area", "volume" or "dynamics"', attribute);
  return flooded(graph, weights, attribute);
}

/**
 * The hierarchy of area filterings of a hierarchy such as W². At level 0 it has the same regions, lone vertices included.
 * At level K, those of at most K vertices have joined a neighbour, along contours that level 0 has.
 *
 * O(E log V). Najman 2011, end of section 6.3.
 */
export function areaFiltering(graph: Graph, weights: Levels): Uint32Array {
  return flooded(graph, weights, 'zones') as Uint32Array;
}
