// The public description of a graph, and the checks that let everything behind it trust its input.
import { type Connectivity, DIRECTIONS, defaultConnectivity } from '../raster/grid.js';
import { type Levels, type Samples, sampleTypeOf } from '../raster/samples.js';
import { GridTopology } from './grid.js';
import { type Forest, spanningForest } from './kruskal.js';
import { ListTopology, MAX_VERTICES, type Topology } from './topology.js';

/** Edge `i` joins vertices `sources[i]` and `targets[i]`, counted from 0. Equal weights are taken in this order. */
export interface EdgeList {
  vertices: number;
  sources: Uint32Array | Int32Array;
  targets: Uint32Array | Int32Array;
}

/** The pixels of an image. Its weights are an edge map, in which a missing edge is ignored on input and 0 on output. */
export interface Grid {
  width: number;
  height: number;
  depth?: number;
  /** By default 4 for a plane and 6 for a volume. */
  connectivity?: Connectivity;
  /** A byte a pixel; 0 leaves the pixel out. */
  mask?: Uint8Array;
}

export type Graph = EdgeList | Grid;

const MAX_EDGES = 2 ** 31 - 1;
export const WEIGHT_ARRAYS = ['Uint8Array', 'Uint16Array', 'Uint32Array', 'Float32Array', 'Float64Array'];
export const INDEX_ARRAYS = ['Uint32Array', 'Int32Array'];
const VALUE_ARRAYS = [...WEIGHT_ARRAYS, 'Int8Array', 'Int16Array', 'Int32Array'];

function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

export function refuse(name: string, allowed: string, received: unknown): never {
  const shown = typeof received === 'string' ? `"${received}"` : String(received);
  const Failure = typeof received === 'number' ? RangeError : TypeError;
  throw new Failure(`${name} must be ${allowed}, but is ${typeof received === 'object' ? kindOf(received) : shown}`);
}

export function checkWhole(name: string, value: number, least: number, most: number): void {
  if (!(Number.isInteger(value) && value >= least && value <= most))
    refuse(name, `a whole number from ${least} to ${most}`, value);
}

export function checkLevel(name: string, value: number): void {
  if (!(typeof value === 'number' && value >= 0)) refuse(name, 'a number from 0 up', value);
}

export function checkArray(name: string, array: ArrayLike<number>, kinds: string[], length?: number): void {
  if (!kinds.includes(kindOf(array))) refuse(name, kinds.join(' or '), array);
  if (length !== undefined && array.length !== length) refuse(`${name}.length`, String(length), array.length);
}

function listTopology({ vertices, sources, targets }: EdgeList): Topology {
  checkWhole('graph.vertices', vertices, 1, MAX_VERTICES);
  checkArray('graph.sources', sources, INDEX_ARRAYS);
  checkWhole('graph.sources.length', sources.length, 0, MAX_EDGES);
  checkArray('graph.targets', targets, INDEX_ARRAYS, sources.length);
  const topology = new ListTopology(vertices, sources, targets);
  topology.forEachEdge((edge, x, y) => {
    if (x !== y && x >= 0 && y >= 0 && x < vertices && y < vertices) return;
    throw new RangeError(
      `edge ${edge} must join two different vertices from 0 to ${vertices - 1}, but joins ${x} and ${y}`,
    );
  });
  return topology;
}

function gridTopology({ width, height, depth = 1, connectivity, mask }: Grid): Topology {
  const shape = { width, height, depth };
  for (const [side, length] of Object.entries(shape)) checkWhole(`graph.${side}`, length, 1, MAX_VERTICES);
  checkWhole('the number of pixels', width * height * depth, 1, MAX_VERTICES);
  if (connectivity !== undefined && !(typeof connectivity === 'number' && connectivity in DIRECTIONS))
    refuse('graph.connectivity', '4, 8 or 6', connectivity);
  if (mask !== undefined) checkArray('graph.mask', mask, ['Uint8Array'], width * height * depth);
  return new GridTopology(shape, connectivity ?? defaultConnectivity(shape), mask);
}

export function topologyOf(graph: Graph): Topology {
  if (typeof graph === 'object' && graph !== null) {
    if ('sources' in graph) return listTopology(graph);
    if ('width' in graph) return gridTopology(graph);
  }
  return refuse('graph', '{ vertices, sources, targets } or { width, height }', graph);
}

/** The first edge whose weight is negative or NaN. */
export function firstBadWeight(topology: Topology, weights: Samples): number | undefined {
  if (sampleTypeOf(weights).startsWith('u')) return undefined;
  let first: number | undefined;
  topology.forEachEdge((edge) => {
    if (!(weights[edge] >= 0)) first ??= edge;
  });
  return first;
}

export function weightedTopology(graph: Graph, weights: Levels): Topology {
  const topology = topologyOf(graph);
  checkArray('weights', weights, WEIGHT_ARRAYS, topology.slots);
  const bad = firstBadWeight(topology, weights);
  if (bad !== undefined) checkLevel(`weights[${bad}]`, weights[bad]);
  return topology;
}

export function forestOf(graph: Graph, weights: Levels): Forest {
  return spanningForest(weightedTopology(graph, weights), weights);
}

export function checkValues({ vertices, mask }: Topology, values: Samples): void {
  checkArray('values', values, VALUE_ARRAYS, vertices);
  for (let vertex = 0; vertex < vertices; vertex++)
    if (!Number.isFinite(values[vertex]) && mask?.[vertex] !== 0) refuse(`values[${vertex}]`, 'finite', values[vertex]);
}
