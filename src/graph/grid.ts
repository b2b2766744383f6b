import { type Box, pixelCount, type Shape, wholeBox } from '../raster/box.js';
import { type Connectivity, DIRECTIONS, type Direction } from '../raster/grid.js';
import type { Levels } from '../raster/samples.js';
import type { Edges, Topology } from './topology.js';

// A set of the edges that a pixel owns has one bit per direction.
const RIGHT = 1;
const DOWN = 2;

type Offset = Omit<Direction, 'name'>;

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
    this.steps = this.stepsOf(this.directions);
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

  /** Leaves out the last edge, in sorted order, of each 2×2 cell: it closes a cycle. That is some 40% of a plane's edges. */
  candidates(weights: Levels, partOf?: Int32Array): Uint32Array {
    const { vertices, mask, steps } = this;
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
          const keep = (kept >> d) & 1;
          end += partOf === undefined ? keep : +(partOf[pixel] !== partOf[pixel + (steps[d] & (0 - keep))]);
        }
      }
      count = end;
    });
    return edges.subarray(0, count);
  }

  descend(weights: Levels, downstream: Int32Array, floor: Levels): void {
    // In the order of ties, a pixel's own edges come after those that end at it, and of those the longest is first.
    const own = this.directions.map((direction, d) => ({ ...direction, step: this.steps[d], edge: d * this.vertices }));
    const incoming = own.map(({ dx, dy, dz, step, edge }) => ({
      dx: -dx,
      dy: -dy,
      dz: -dz,
      step: -step,
      edge: edge - step,
    }));
    const sides = [...incoming.sort((a, b) => a.step - b.step), ...own];
    const [steps, edges] = [Int32Array.from(sides, ({ step }) => step), Int32Array.from(sides, ({ edge }) => edge)];
    this.forEachRow(
      wholeBox(this.shape),
      (start, present) => descendRow(start, present, steps, edges, weights, downstream, floor),
      sides,
    );
  }

  private stepsOf(directions: readonly Offset[]): Int32Array {
    const { width, height } = this.shape;
    return Int32Array.from(directions, ({ dx, dy, dz }) => (dz * height + dy) * width + dx);
  }

  /** Gives each row's first pixel and, for each of its pixels, the set of directions in which it has an edge. */
  private forEachRow(
    rows: Box,
    visit: (start: number, owned: Uint8Array) => void,
    directions: readonly Offset[] = this.directions,
  ): void {
    const { width, height, depth } = this.shape;
    const { mask } = this;
    const steps = this.stepsOf(directions);
    const owned = new Uint8Array(width);
    /** By place along an axis, the directions that do not leave the image. */
    const within = (axis: keyof Offset, length: number): ((at: number) => number) => {
      const setOf = (sign: number): number =>
        directions.reduce((set, direction, d) => set | (+(direction[axis] === sign) << d), 0);
      const [all, backward, forward] = [(1 << steps.length) - 1, setOf(-1), setOf(1)];
      return (at) => all & ~(at > 0 ? 0 : backward) & ~(at + 1 < length ? 0 : forward);
    };
    const [atX, atY, atZ] = [within('dx', width), within('dy', height), within('dz', depth)];
    for (let z = rows.z; z < rows.z + rows.depth; z++)
      for (let y = rows.y; y < rows.y + rows.height; y++) {
        const start = (z * height + y) * width;
        owned.fill(atY(y) & atZ(z));
        owned[0] &= atX(0);
        owned[width - 1] &= atX(width - 1);
        if (mask) dropMasked(owned, mask, start, steps);
        visit(start, owned);
      }
  }
}

/** `steps` and `edges` say, by side, how far the neighbour and the edge to it are from a pixel. */
function descendRow(
  start: number,
  present: Uint8Array,
  steps: Int32Array,
  edges: Int32Array,
  weights: Levels,
  downstream: Int32Array,
  floor: Levels,
): void {
  for (let x = 0; x < present.length; x++) {
    const set = present[x];
    if (set === 0) continue;
    const pixel = (start + x) | 0;
    let best = 31 - Math.clz32(set & -set);
    let lowest = (pixel + edges[best]) | 0;
    for (let side = best + 1; set >> side !== 0; side++) {
      if (((set >> side) & 1) === 0) continue;
      const edge = (pixel + edges[side]) | 0;
      const lower = 0 - +(weights[edge] < weights[lowest]);
      lowest ^= (lowest ^ edge) & lower;
      best ^= (best ^ side) & lower;
    }
    downstream[pixel] = ~(pixel + steps[best]);
    floor[pixel] = weights[lowest];
  }
}

function dropMasked(owned: Uint8Array, mask: Uint8Array, start: number, steps: Int32Array): void {
  for (let x = 0; x < owned.length; x++) {
    if (mask[start + x] === 0) owned[x] = 0;
    for (let d = 0; d < steps.length; d++)
      if (owned[x] & (1 << d) && mask[start + x + steps[d]] === 0) owned[x] &= ~(1 << d);
  }
}
