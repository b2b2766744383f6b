import { type Box, grow, intersect, wholeBox } from '../../../core/raster/box.js';
import type { Grid } from './contours.js';
import { clamp } from './dom.js';
import { type Description, reducedShape, type TileKey, topReduction } from './protocol.js';
import type { State } from './state.js';
import { tilesOver } from './tiles.js';

/** A cell is never drawn smaller than this, in the pixels of whatever shows it. */
const SMALLEST_CELL = 0.75;

/** What is in view, and where on the screen. */
export class Sight {
  constructor(
    readonly about: Description,
    readonly state: State,
    readonly screen: { width: number; height: number },
    readonly pixels: Grid,
  ) {}

  reductionFor(scale: number): number {
    return clamp(Math.ceil(Math.log2(SMALLEST_CELL / scale)), 0, topReduction(this.about.image));
  }

  grid(reduction: number): Grid {
    return { ...this.pixels, size: this.pixels.size * 2 ** reduction };
  }

  /** The cells in view, and the one before them, whose edges reach into it. */
  cells(reduction: number): Box {
    const { left, top, size } = this.grid(reduction);
    const shape = reducedShape(this.about.image, reduction);
    const [x, y] = [Math.floor(-left / size), Math.floor(-top / size)];
    const width = Math.ceil((this.screen.width - left) / size) - x;
    const height = Math.ceil((this.screen.height - top) / size) - y;
    return { ...grow(intersect({ x, y, z: 0, width, height, depth: 1 }, wholeBox(shape)), 1, shape), z: this.state.z };
  }

  keys(layers: string[], reduction: number): TileKey[] {
    const { z, frame } = this.state;
    return layers.flatMap((layer) => tilesOver(this.cells(reduction), { layer, reduction, z, frame }));
  }
}
