// Flooding from labelled pixels with a first-in first-out queue (Meyer, Signal Processing 38, 1994).
import { stepOf } from '../graph/links.js';
import type { Shape } from '../raster/box.js';
import { type Connectivity, DIRECTIONS } from '../raster/grid.js';

/** Besides the labels. */
export const FLOOD_BYTES = 10;

/** The caller opens edges, and labels then spread over all that are open, one step at a time. */
export class Flood {
  /** By pixel: bit d if its edge in direction d is open, and bit 4 + d for the edge that comes from there. */
  private readonly links: Uint8Array;
  private readonly steps = new Int32Array(8);
  private readonly queue: Uint32Array;
  private queued = 0;
  /** By pixel: where its label entered the plateau, and whether it is in the newest layer of the queue. */
  private readonly origins: Uint32Array;
  private readonly newest: Uint8Array;

  /** `labels` is 0 where there is none yet, and is filled in place. */
  constructor(
    private readonly shape: Shape,
    connectivity: Connectivity,
    private readonly labels: Uint32Array,
  ) {
    for (const [d, direction] of DIRECTIONS[connectivity].entries()) {
      this.steps[d] = stepOf(shape, direction);
      this.steps[4 + d] = -this.steps[d];
    }
    this.links = new Uint8Array(labels.length);
    this.queue = new Uint32Array(labels.length);
    this.origins = new Uint32Array(labels.length);
    this.newest = new Uint8Array(labels.length);
  }

  /** `edge` is an index into an edge map. */
  open(edge: number): void {
    const { labels, links } = this;
    const direction = (edge / labels.length) | 0;
    const x = edge - direction * labels.length;
    const y = x + this.steps[direction];
    links[x] |= 1 << direction;
    links[y] |= 16 << direction;
    if ((labels[x] === 0) !== (labels[y] === 0)) this.startFrom(labels[x] === 0 ? y : x);
  }

  startFrom(pixel: number): void {
    if (this.newest[pixel]) return;
    this.newest[pixel] = 1;
    this.origins[pixel] = pixel;
    this.queue[this.queued++] = pixel;
  }

  /**
   * Each pixel takes the label that reaches it in the fewest steps. On a grid whole areas are equally many steps from two
   * labels, so there the shorter straight line decides.
   */
  spread(): void {
    const { labels, links, steps, queue, origins, newest } = this;
    for (let next = 0, end = this.queued; next < end; ) {
      const layerEnd = end;
      for (let i = next; i < layerEnd; i++) newest[queue[i]] = 0;
      for (; next < layerEnd; next++) {
        const from = queue[next];
        for (let open = links[from]; open !== 0; open &= open - 1) {
          const to = from + steps[31 - Math.clz32(open & -open)];
          if (labels[to] === 0) {
            newest[to] = 1;
            queue[end++] = to;
          } else if (!newest[to] || origins[to] === origins[from]) continue;
          else if (this.distance(to, origins[from]) >= this.distance(to, origins[to])) continue;
          labels[to] = labels[from];
          origins[to] = origins[from];
        }
      }
    }
    this.queued = 0;
  }

  /** Squared. */
  private distance(a: number, b: number): number {
    const { width, height } = this.shape;
    const rowA = (a / width) | 0;
    const rowB = (b / width) | 0;
    const dy = rowA - rowB;
    const dz = ((rowA / height) | 0) - ((rowB / height) | 0);
    return (a - b - dy * width) ** 2 + (dy - dz * height) ** 2 + dz * dz;
  }
}
