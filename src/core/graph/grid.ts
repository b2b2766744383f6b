import { type Box, pixelCount, type Shape, wholeBox } from '../raster/box.js';
import { type Connectivity, DIRECTIONS, type Direction } from '../raster/grid.js';
import type { Levels } from '../raster/samples.js';
import { linker, stepOf } from './links.js';
import { descendGrid, gridCandidates } from './neighbours.js';
import type { Edges, Topology } from './topology.js';

/**
 * The pixel graph of an image, which stores no edge. Edge `direction * vertices + pixel` is an index into an edge map;
 * ties go by raster index of the first pixel, then by direction.
 */
export class GridTopology implements Topology {
  readonly vertices: number;
  readonly slots: number;
  readonly directions: readonly Direction[];
  /** By direction, how far the second pixel of an edge is from the first. */
  private readonly steps: Int32Array;

  constructor(
    readonly shape: Shape,
    connectivity: Connectivity,
    readonly mask?: Uint8Array,
  ) {
    this.directions = DIRECTIONS[connectivity];
    this.vertices = pixelCount(shape) | 0;
    this.slots = this.vertices * this.directions.length;
    this.steps = Int32Array.from(this.directions, (direction) => stepOf(shape, direction));
  }

  source(edge: number): number {
    return (edge | 0) % this.vertices;
  }

  target(edge: number): number {
    return this.source(edge) + this.steps[((edge | 0) / this.vertices) | 0];
  }

  forEachEdge(visit: (edge: number, x: number, y: number) => void): void {
    this.edgesOf(wholeBox(this.shape)).forEachEdge(visit);
  }

  forEachRun(visit: (edge: number, x: number, y: number, length: number) => void): void {
    this.edgesOf(wholeBox(this.shape)).forEachRun(visit);
  }

  /** The edges of whole rows that follow each other, as indices into an edge map of that box alone. */
  edgesOf(rows: Box): Edges {
    const { steps } = this;
    const first = (rows.z * this.shape.height + rows.y) * rows.width;
    const pixels = pixelCount(rows);
    return {
      slots: pixels * steps.length,
      forEachEdge: (visit) =>
        this.forEachRow(rows, (start, owned) => {
          for (let x = 0; x < owned.length; x++)
            for (let d = 0, pixel = start + x; d < steps.length; d++)
              if (owned[x] & (1 << d)) visit(d * pixels + pixel - first, pixel, pixel + steps[d]);
        }),
      forEachRun: (visit) =>
        this.forEachRow(rows, (start, owned) => {
          for (let d = 0; d < steps.length; d++)
            for (let x = 0; x < owned.length; x++) {
              const pixel = start + x;
              // With no mask, only the ends of a row can differ from the rest.
              if (!this.mask && owned[x] & (1 << d)) x = Math.max(x, owned.length - 1);
              while (x < owned.length && owned[x] & (1 << d)) x++;
              if (start + x > pixel) visit(d * pixels + pixel - first, pixel, pixel + steps[d], start + x - pixel);
            }
        }),
    };
  }

  candidates(weights: Levels, partOf?: Int32Array): Uint32Array {
    return gridCandidates(this, weights, partOf);
  }

  descend(weights: Levels, downstream: Int32Array, floor: Levels): void {
    descendGrid(this, weights, downstream, floor);
  }

  /** Gives each row's first pixel, and the links of its pixels. */
  private forEachRow(rows: Box, visit: (start: number, owned: Uint8Array) => void): void {
    const { width, height } = this.shape;
    const link = linker(this.shape, this.directions, this.mask);
    const owned = new Uint8Array(width);
    for (let z = rows.z; z < rows.z + rows.depth; z++)
      for (let y = rows.y; y < rows.y + rows.height; y++) {
        const start = (z * height + y) * width;
        link(start, owned);
        visit(start, owned);
      }
  }
}
