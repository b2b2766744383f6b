import { type Box, pixelCount, type Shape, wholeBox } from '../raster/box.js';
import { type Connectivity, DIRECTIONS, type Direction } from '../raster/grid.js';
import type { Levels } from '../raster/samples.js';
import type { Edges, Topology } from './topology.js';

// A set of the edges that a pixel owns has one bit per direction.
const RIGHT = 1;
const DOWN = 2;

/**
 * The pixel graph of an image, which stores no edge. Edge `direction * vertices + pixel` is an index into an edge map;
 * ties go by raster index of the first pixel, then by direction.
 */
export class GridTopology implements Topology {
  readonly vertices: number;
  readonly slots: number;
  private readonly directions: readonly Direction[];
  /** By direction, how far the second pixel of an edge is from the first. */
  private readonly steps: Int32Array;

  constructor(
    private readonly shape: Shape,
    connectivity: Connectivity,
    readonly mask?: Uint8Array,
  ) {
    this.directions = DIRECTIONS[connectivity];
    this.vertices = pixelCount(shape) | 0;
    this.slots = this.vertices * this.directions.length;
    this.steps = Int32Array.from(this.directions, ({ dx, dy, dz }) => (dz * shape.height + dy) * shape.width + dx);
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
    };
  }

  /** Leaves out the last edge, in sorted order, of each 2×2 cell: it closes a cycle. That is some 40% of a plane's edges. */
  candidates(weights: Levels): Uint32Array {
    const { vertices, mask } = this;
    const { width } = this.shape;
    const directions = this.steps.length;
    const edges = new Uint32Array(this.slots + 1);
    const droppedBelow = new Uint8Array(width);
    let count = 0;
    this.forEachRow(wholeBox(this.shape), (start, owned) => {
      let [end, droppedNext] = [count, 0];
      for (let x = 0; x < width; x++) {
        const pixel = start + x;
        let dropped = droppedBelow[x] | droppedNext;
        droppedBelow[x] = droppedNext = 0;
        if ((owned[x] & (RIGHT | DOWN)) === (RIGHT | DOWN) && (mask === undefined || mask[pixel + width + 1] !== 0)) {
          // The sides in the order of ties. Comparisons are used as numbers, since as branches they cannot be predicted.
          const top = weights[pixel];
          const left = weights[vertices + pixel];
          const right = weights[vertices + pixel + 1];
          const bottom = weights[pixel + width];
          const isBottom = +(bottom >= top) & +(bottom >= left) & +(bottom >= right);
          const isRight = +(right >= top) & +(right >= left) & ~isBottom;
          dropped |= (RIGHT << +(left >= top)) & ((isBottom | isRight) - 1);
          droppedBelow[x] = isBottom * RIGHT;
          droppedNext = isRight * DOWN;
        }
        const kept = owned[x] & ~dropped;
        for (let d = 0; d < directions; d++) {
          edges[end] = d * vertices + pixel;
          end += (kept >> d) & 1;
        }
      }
      count = end;
    });
    return edges.subarray(0, count);
  }

  /** Gives each row's first pixel and, for each of its pixels, the set of directions in which it has an edge. */
  private forEachRow(rows: Box, visit: (start: number, owned: Uint8Array) => void): void {
    const { width, height, depth } = this.shape;
    const { mask, steps, directions } = this;
    const owned = new Uint8Array(width);
    const setOf = (test: (direction: Direction) => boolean): number =>
      directions.reduce((set, direction, d) => set | (+test(direction) << d), 0);
    const [leftward, rightward] = [setOf(({ dx }) => dx < 0), setOf(({ dx }) => dx > 0)];
    const [downward, onward] = [setOf(({ dy }) => dy > 0), setOf(({ dz }) => dz > 0)];
    for (let z = rows.z; z < rows.z + rows.depth; z++)
      for (let y = rows.y; y < rows.y + rows.height; y++) {
        const start = (z * height + y) * width;
        owned.fill(((1 << steps.length) - 1) & ~(y + 1 < height ? 0 : downward) & ~(z + 1 < depth ? 0 : onward));
        owned[0] &= ~leftward;
        owned[width - 1] &= ~rightward;
        if (mask) dropMasked(owned, mask, start, steps);
        visit(start, owned);
      }
  }
}

function dropMasked(owned: Uint8Array, mask: Uint8Array, start: number, steps: Int32Array): void {
  for (let x = 0; x < owned.length; x++) {
    if (mask[start + x] === 0) owned[x] = 0;
    for (let d = 0; d < steps.length; d++)
      if (owned[x] & (1 << d) && mask[start + x + steps[d]] === 0) owned[x] &= ~(1 << d);
  }
}
