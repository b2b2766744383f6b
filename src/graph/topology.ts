import type { Levels } from '../raster/samples.js';

/** Nodes of a binary tree over the vertices, and edges in four directions, must fit 31-bit indices. */
export const MAX_VERTICES = 2 ** 29 - 1;

/** The edges of a graph, or of a part of it. */
export interface Edges {
  /** The length of an array of weights. An edge is an index into it; on a grid some indices are not edges. */
  readonly slots: number;
  /** Visits the edges in the order that breaks ties between equal weights. */
  forEachEdge(visit: (edge: number, x: number, y: number) => void): void;
}

/** All that the algorithms know of a graph, so that one version of each serves edge lists and grids. */
export interface Topology extends Edges {
  readonly vertices: number;
  /** Vertices with a 0 here are not part of the graph. */
  readonly mask?: Uint8Array;
  source(edge: number): number;
  target(edge: number): number;
  /** A new array, in the order of ties, of edges among which are all those of the minimum spanning forest. */
  candidates(weights: Levels): Uint32Array;
}

/** A graph whose edge `i` joins `sources[i]` and `targets[i]`. */
export class ListTopology implements Topology {
  readonly slots: number;

  constructor(
    readonly vertices: number,
    private readonly sources: ArrayLike<number>,
    private readonly targets: ArrayLike<number>,
  ) {
    this.slots = sources.length;
  }

  source(edge: number): number {
    return this.sources[edge];
  }

  target(edge: number): number {
    return this.targets[edge];
  }

  forEachEdge(visit: (edge: number, x: number, y: number) => void): void {
    for (let edge = 0; edge < this.slots; edge++) visit(edge, this.sources[edge], this.targets[edge]);
  }

  candidates(): Uint32Array {
    const edges = new Uint32Array(this.slots);
    for (let edge = 0; edge < edges.length; edge++) edges[edge] = edge;
    return edges;
  }
}
