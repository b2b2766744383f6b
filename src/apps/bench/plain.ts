// The gradient stage in plain JavaScript, straight from the definitions: the benchmark's baseline and its referee.

import { pixelCount } from '../../core/raster/box.js';
import type { GradientRequest, Gradients } from '../../core/raster/gradient-stage.js';
import { DIRECTIONS, type Metric } from '../../core/raster/grid.js';
import { allocateGradients } from '../../gpu/pieces.js';

function accumulate(total: number, distance: number, norm: Metric): number {
  if (norm === 'linf') return Math.max(total, distance);
  return total + (norm === 'l1' ? distance : distance * distance);
}

export function plainGradients(request: GradientRequest): Gradients {
  const { box, bands, data, mask } = request.pixels;
  const { width, height, depth } = box;
  const count = pixelCount(box);
  const directions = DIRECTIONS[request.connectivity];
  const norm = bands === 1 ? 'linf' : request.metric;
  const { gradient, range } = allocateGradients(request);

  /** The pixel's index, or -1 if it is outside or masked. */
  const locate = (x: number, y: number, z: number): number => {
    const index = (z * height + y) * width + x;
    const inside = x >= 0 && x < width && y >= 0 && y < height && z >= 0 && z < depth;
    return inside && mask?.[index] !== 0 ? index : -1;
  };

  /** The range of the first `size` pixels of `members`. A gradient is the range of an edge's two ends. */
  const members = new Int32Array(9);
  const rangeOf = (size: number): number => {
    let total = 0;
    for (let start = 0; start < bands * count; start += count) {
      let low = data[start + members[0]];
      let high = low;
      for (let i = 1; i < size; i++) {
        low = Math.min(low, data[start + members[i]]);
        high = Math.max(high, data[start + members[i]]);
      }
      total = accumulate(total, high - low, norm);
    }
    return norm === 'l2' ? Math.sqrt(total) : total;
  };

  const visit = (x: number, y: number, z: number): void => {
    const pixel = locate(x, y, z);
    if (pixel < 0) return;
    members[0] = pixel;
    for (let direction = 0; direction < directions.length; direction++) {
      const { dx, dy, dz } = directions[direction];
      members[1] = locate(x + dx, y + dy, z + dz);
      if (members[1] >= 0) gradient[direction * count + pixel] = rangeOf(2);
    }
    if (!range) return;
    let size = 1;
    for (const { dx, dy, dz } of directions)
      for (let sign = -1; sign <= 1; sign += 2) {
        members[size] = locate(x + sign * dx, y + sign * dy, z + sign * dz);
        if (members[size] >= 0) size++;
      }
    range[pixel] = rangeOf(size);
  };

  for (let z = 0; z < depth; z++) for (let y = 0; y < height; y++) for (let x = 0; x < width; x++) visit(x, y, z);
  return range ? { gradient, range } : { gradient };
}
