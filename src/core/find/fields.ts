// Fields of f32 in the memory of kernels/filters, and the filters over them.
import { loadKernel } from '../kernels.js';
import { pixelCount, type Shape } from '../raster/box.js';

/** A number for each axis: x, y and z. */
export type PerAxis = readonly number[];

type Exports = Record<
  'resetArena' | 'reserve' | 'filter' | 'despeckle' | 'subtractRow',
  (...parameters: number[]) => number
>;

const OPERATIONS = { blur: 0, highest: 1, lowest: 2, nearest: 3 };
const MOST_TAPS = 4096;

interface Pass {
  axis: number;
  radius: number;
  step?: number;
  weight?: (distance: number) => number;
}

let kernel: (Exports & { memory: WebAssembly.Memory }) | undefined;

export function sidesOf({ width, height, depth }: Shape): PerAxis {
  return [width, height, depth];
}

/** How many pixels `blur` reaches on each side. */
export function blurRadius(sigma: number): number {
  return Math.round(3 * sigma);
}

/** A length, in the pixels of each axis. `pitch` is the length of a step along each. */
export function along(pitch: PerAxis, length: number): number[] {
  return pitch.map((step) => length / step);
}

/** What `count` fields of this shape take. */
export function fieldBytes(shape: Shape, count: number): number {
  return 4 * (count + 1) * pixelCount(shape) + 2 ** 18;
}

/** Uncleared fields of one shape. They last until this thread makes others, so never across an `await`. */
export class Fields {
  readonly all: Float32Array[];
  /** Two rows of the same width. */
  readonly rows: Float32Array[];
  private readonly call: Exports;
  private readonly spare: Float32Array;
  private readonly weights: Float32Array;

  constructor(
    readonly shape: Shape,
    count: number,
  ) {
    kernel ??= loadKernel<Exports>('filters');
    const call = kernel;
    const lengths = [shape.width, shape.width, MOST_TAPS, ...new Array<number>(count + 1).fill(pixelCount(shape))];
    // The room for a filter's own rows is taken once beforehand, as memory that grew later would detach the views.
    call.resetArena();
    call.reserve(lengths.reduce((sum, length) => sum + 4 * length + 128, 12 * shape.width + 32 * MOST_TAPS));
    call.resetArena();
    const views = lengths.map((length) => new Float32Array(call.memory.buffer, call.reserve(4 * length) >>> 0, length));
    this.rows = views.splice(0, 2);
    [this.weights, this.spare, ...this.all] = views;
    this.call = call;
  }

  despeckle(from: Float32Array, to: Float32Array): void {
    const { width, height, depth } = this.shape;
    if (width > 1 && height > 1) this.call.despeckle(from.byteOffset, to.byteOffset, width, height, height * depth);
    else to.set(from);
  }

  /** Subtracts from one row a share of the blend, by `weight`, of the two `rows`. A NaN counts as equal to the blend. */
  subtractRow(from: Float32Array, to: Float32Array, row: number, weight: number, share: number): void {
    const { rows, shape } = this;
    const start = 4 * row * shape.width;
    this.call.subtractRow(
      from.byteOffset + start,
      to.byteOffset + start,
      shape.width,
      rows[0].byteOffset,
      rows[1].byteOffset,
      weight,
      share,
    );
  }

  /** A Gaussian. Here and below, `from` may be `to`. */
  blur(from: Float32Array, to: Float32Array, sigmas: PerAxis): void {
    const passes = sigmas.map((sigma, axis) => {
      const radius = blurRadius(sigma);
      const bell = (distance: number): number => Math.exp(-0.5 * (distance / sigma) ** 2);
      let total = 1;
      for (let distance = 1; distance <= radius; distance++) total += 2 * bell(distance);
      return { axis, radius, weight: (distance: number) => bell(distance) / total };
    });
    this.run('blur', from, to, passes);
  }

  /** The highest or lowest value in a box around each pixel. A wide box is a few copies of a narrow one. */
  extreme(which: 'highest' | 'lowest', from: Float32Array, to: Float32Array, radii: PerAxis): void {
    const passes = radii.flatMap((wanted, axis): Pass[] => {
      const radius = Math.min(wanted, sidesOf(this.shape)[axis]);
      if (radius < 8) return [{ axis, radius }];
      const step = Math.floor(Math.sqrt(2 * radius));
      const copies = Math.floor((radius - (step >> 1)) / step);
      return [
        { axis, radius: radius - copies * step },
        { axis, radius: copies, step },
      ];
    });
    this.run(which, from, to, passes);
  }

  /**
   * Turns a field of 0 outside and `limit`² inside into the squared distance to the outside, up to that limit.
   */
  squaredDistance(field: Float32Array, pitch: PerAxis, limit: number): void {
    const passes = pitch.map((length, axis) => ({
      axis,
      radius: Math.min(Math.floor(limit / length), sidesOf(this.shape)[axis]),
      weight: (distance: number) => (distance * length) ** 2,
    }));
    this.run('nearest', field, field, passes);
  }

  private run(operation: keyof typeof OPERATIONS, from: Float32Array, to: Float32Array, wanted: Pass[]): void {
    const { call, shape, spare, weights } = this;
    const sides = sidesOf(shape);
    const passes = wanted.filter(({ axis, radius }) => radius > 0 && sides[axis] > 1);
    let source = from;
    for (const [index, { axis, radius, step = 1, weight }] of passes.entries()) {
      // The passes alternate between `to` and the spare field, and end in `to` if they can.
      const lands = (passes.length - index) % 2 === 1;
      const target = source === spare || (lands && source !== to) ? to : spare;
      for (let distance = 1; weight && distance <= radius; distance++) weights[distance] = weight(distance);
      const layout = [shape.width, shape.height * shape.depth, [0, 1, shape.height][axis], sides[axis]];
      call.filter(
        OPERATIONS[operation],
        source.byteOffset,
        target.byteOffset,
        ...layout,
        radius,
        step,
        weights.byteOffset,
      );
      source = target;
    }
    if (source !== to) to.set(source);
  }
}
