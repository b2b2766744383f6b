import type { Levels } from '../raster/samples.js';
import { indices } from './sort.js';

/** Nodes of a binary tree over the vertices, and edges in four directions, must fit 31-bit indices. */
export const MAX_VERTICES = 2 ** 29 - 1;

/** The edges of a graph, or of a part of it. */
export interface Edges {
  /** The length of an array of weights. An edge is an index into it; on a grid some indices are not edges. */
  readonly slots: number;
  /** Visits the edges in the order that breaks ties between equal weights. */
  forEachEdge(visit: (edge: number, x: number, y: number) => void): void;
  /** Visits the edges in any order, a run at a time: for each `i` below `length`, `edge + i` joins `x + i` and `y + i`. */
  forEachRun(visit: (edge: number, x: number, y: number, length: number) => void): void;
}

/** All that the algorithms know of a graph, so that one version of each serves edge lists and grids. */
export interface Topology extends Edges {
  readonly vertices: number;
  /** Vertices with a 0 here are not part of the graph. */
  readonly mask?: Uint8Array;
  source(edge: number): number;
  target(edge: number): number;
  /**
   * A new array, in the order of ties, of edges among which are all those of the minimum spanning forest. Given a part
   * for each vertex, it may leave out any edge inside a part.
   */
  candidates(weights: Levels, partOf?: Int32Array): Uint32Array;
  /** Of each vertex's first edge in sorted order, puts the complement of its other end and its weight in zeroed arrays. */
  descend(weights: Levels, downstream: Int32Array, floor: Levels): void;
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

  forEachRun(visit: (edge: number, x: number, y: number, length: number) => void): void {
    for (let edge = 0; edge < this.slots; edge++) visit(edge, this.sources[edge], this.targets[edge], 1);
  }

  candidates(): Uint32Array {
    return indices(this.slots);
  }

  descend(weights: Levels, downstream: Int32Array, floor: Levels): void {
    const offer = (from: number, to: number, weight: number): void => {
      if (downstream[from] !== 0 && floor[from] <= weight) return;
      downstream[from] = ~to;
      floor[from] = weight;
    };
    this.forEachEdge((edge, x, y) => {
      offer(x, y, weights[edge]);
      offer(y, x, weights[edge]);
    });
  }
}
