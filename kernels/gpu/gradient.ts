// Gradients and per-pixel ranges for gpu.js, which translates the text of these functions into shaders: they can use
// nothing from outside, and every number in them is an f32.
//
// `planes[p][y][x]` holds the mask, 0 or 1, in its first `depth` planes, then each band's slices in turn.
// `norm` is 0 for the largest per-band difference, 1 for their sum and 2 for the sum of their squares.

type Planes = number[][][];

interface Invocation {
  thread: { x: number; y: number; z: number };
}

/** Adds the distance of one more band to a norm. */
export function accumulate(total: number, distance: number, norm: number): number {
  if (norm < 0.5) return Math.max(total, distance);
  if (norm < 1.5) return total + distance;
  return total + distance * distance;
}

/** Right, down, then either the next slice, or down-right and down-left. */
export function offsetOf(direction: number, directions: number): number[] {
  if (direction < 0.5) return [1, 0, 0];
  if (direction < 1.5) return [0, 1, 0];
  if (directions < 3.5) return [0, 0, 1];
  if (direction < 2.5) return [1, 1, 0];
  return [-1, 1, 0];
}

/** Its output is width × height × (depth × directions). */
export function gradient(
  this: Invocation,
  planes: Planes,
  width: number,
  height: number,
  depth: number,
  bands: number,
  directions: number,
  norm: number,
): number {
  const plane = this.thread.z;
  // The half keeps an inexact division away from the whole numbers.
  const direction = Math.floor((0.5 + plane) / depth);
  const x = this.thread.x;
  const y = this.thread.y;
  const z = plane - direction * depth;
  const offset = offsetOf(direction, directions);
  const u = offset[0] + x;
  const v = offset[1] + y;
  const w = offset[2] + z;
  let total = 0;
  if (u >= 0 && u < width && v < height && w < depth && planes[z][y][x] * planes[w][v][u] > 0) {
    for (let band = 0; band < bands; band++) {
      const first = depth + depth * band;
      total = accumulate(total, Math.abs(planes[first + z][y][x] - planes[first + w][v][u]), norm);
    }
  }
  return total;
}

/** Its output is width × height × depth. */
export function range(
  this: Invocation,
  planes: Planes,
  width: number,
  height: number,
  depth: number,
  bands: number,
  directions: number,
  norm: number,
): number {
  const x = this.thread.x;
  const y = this.thread.y;
  const z = this.thread.z;
  let total = 0;
  for (let band = 0; band < bands; band++) {
    const first = depth + depth * band;
    let low = planes[first + z][y][x];
    let high = low;
    for (let side = 0; side < 8; side++) {
      const direction = Math.floor(0.5 * side);
      const sign = 1 - 2 * (side - 2 * direction);
      const offset = offsetOf(direction, directions);
      const u = sign * offset[0] + x;
      const v = sign * offset[1] + y;
      const w = sign * offset[2] + z;
      const inside = direction < directions && u >= 0 && u < width && v >= 0 && v < height && w >= 0 && w < depth;
      if (inside && planes[w][v][u] > 0) {
        low = Math.min(low, planes[first + w][v][u]);
        high = Math.max(high, planes[first + w][v][u]);
      }
    }
    total = accumulate(total, high - low, norm);
  }
  if (planes[z][y][x] > 0) return total;
  return 0;
}

/** Leaves its argument on the device, so that both kernels share one upload. */
export function upload(this: Invocation, planes: Planes): number {
  return planes[this.thread.z][this.thread.y][this.thread.x];
}
