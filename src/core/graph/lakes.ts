// What a flooding measures its lakes by. Each kind keeps the least that it needs, since there are millions of lakes.
import type { Levels } from '../raster/samples.js';
import { releaseWhole } from '../release.js';
import type { Banks } from './drainage.js';
import { find, singletons } from './sets.js';

/**
 * Sets of lakes that have met. A level is flooded in three steps: `rise`, a `link` for each meeting, and `settle`.
 * So lakes that meet on one plateau are compared as they were below it.
 */
export interface Lakes {
  readonly sets: Int32Array;
  /** Brings the water to just below `level`. */
  rise(level: number): void;
  /** Of two roots, the one with the lower measure. */
  lesser(one: number, other: number, level: number): number;
  /** A root's measure. It is 0 if the root holds no water below `level`. */
  measure(root: number, level: number): number;
  /** Hangs one root from another. */
  link(lesser: number, greater: number): void;
  /** Gives the water of the roots linked at this level to their sets. */
  settle(level: number): void;
  /** Frees all that it holds, and the banks that it was given. */
  release(): void;
}

/** By the height of the water above the lowest edge. */
export class LakesByDepth implements Lakes {
  readonly sets: Int32Array;
  protected readonly bottom: Levels;

  constructor(bottom: Levels) {
    this.sets = singletons(bottom.length);
    this.bottom = bottom;
  }

  rise(): void {}

  lesser(one: number, other: number): number {
    return pick(this.bottom[one] > this.bottom[other], one, other);
  }

  measure(root: number, level: number): number {
    return level === this.bottom[root] ? 0 : level - this.bottom[root];
  }

  link(lesser: number, greater: number): void {
    this.sets[lesser] = greater;
  }

  settle(): void {}

  release(): void {
    releaseWhole(this.sets);
  }
}

/** By the altitude at which they meet. */
export class LakesByPass extends LakesByDepth {
  override measure(root: number, level: number): number {
    return level === this.bottom[root] ? 0 : level;
  }
}

/** By the vertices under water. A root holds the complement of their number. */
export class LakesByArea implements Lakes {
  readonly sets: Int32Array;
  protected readonly bottom: Levels;
  /** The lakes and floors of the vertices above their lake's bottom, lowest first, and how many are under water. */
  private readonly shore: Banks['shore'];
  private covered = 0;
  /** Each root that was linked at this level, followed by its area. */
  private readonly linked: Int32Array;
  private links = 0;

  constructor(bottom: Levels, { areas, shore }: Banks) {
    for (let lake = 0; lake < areas.length; lake++) areas[lake] = ~areas[lake];
    this.sets = areas;
    this.bottom = bottom;
    this.shore = shore;
    this.linked = new Int32Array(2 * bottom.length);
  }

  rise(level: number): void {
    const { items, levels, areas, volumes } = this.shore;
    const { sets } = this;
    let i = this.covered;
    for (; i < levels.length && levels[i] < level; i++)
      this.grow(find(sets, items[i]), areas ? areas[i] : 1, volumes ? volumes[i] : 0, levels[i]);
    this.covered = i;
  }

  lesser(one: number, other: number, level: number): number {
    return pick(this.measure(one, level) < this.measure(other, level), one, other);
  }

  measure(root: number, level: number): number {
    return pick(this.bottom[root] < level, ~this.sets[root], 0);
  }

  link(lesser: number, greater: number): void {
    this.linked[this.links++] = lesser;
    this.linked[this.links++] = ~this.sets[lesser];
    this.sets[lesser] = greater;
  }

  settle(level: number): void {
    const { sets, linked, links } = this;
    for (let i = 0; i < links; i += 2)
      this.grow(find(sets, linked[i]), linked[i + 1], this.volume(linked[i], linked[i + 1], level), level);
    this.links = 0;
  }

  release(): void {
    releaseWhole(this.sets, this.linked, ...Object.values(this.shore));
  }

  protected volume(_lake: number, _area: number, _level: number): number {
    return 0;
  }

  protected grow(root: number, area: number, _volume: number, _level: number): void {
    this.sets[root] -= area;
  }
}

/** By the sum of the water's heights above the vertices. */
export class LakesByVolume extends LakesByArea {
  /** By root, the level at which its area last changed, followed by its volume then. */
  private readonly water: Float64Array;

  constructor(bottom: Levels, banks: Banks) {
    super(bottom, banks);
    this.water = banks.water ?? new Float64Array(2 * bottom.length);
    if (!banks.water) for (let lake = 0; lake < bottom.length; lake++) this.water[2 * lake] = bottom[lake];
  }

  override release(): void {
    super.release();
    releaseWhole(this.water);
  }

  override measure(root: number, level: number): number {
    // An infinite level would make NaN of an empty lake.
    return level === Number.POSITIVE_INFINITY && this.bottom[root] === level
      ? 0
      : this.volume(root, ~this.sets[root], level);
  }

  protected override volume(lake: number, area: number, level: number): number {
    return this.water[2 * lake + 1] + area * (level - this.water[2 * lake]);
  }

  protected override grow(root: number, area: number, volume: number, level: number): void {
    this.water[2 * root + 1] = this.volume(root, ~this.sets[root], level) + volume;
    this.water[2 * root] = level;
    this.sets[root] -= area;
  }
}

/** `first ? one : other` without its branch, which cannot be predicted here. */
function pick(first: boolean, one: number, other: number): number {
  return other ^ ((one ^ other) & (0 - +first));
}
