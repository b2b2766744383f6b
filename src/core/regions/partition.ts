import type { Shape } from '../raster/box.js';

/** One frame's regions. Labels go from 1 to `regions`; 0 is masked. */
export interface Partition extends Shape {
  labels: Uint32Array;
  regions: number;
}

/** Calls `visit` for each stretch of a row that has one label, masked ones apart. It covers `x` up to `x + length`. */
export function forEachStretch(
  { labels, width, height, depth }: Partition,
  visit: (label: number, x: number, y: number, z: number, length: number) => void,
): void {
  for (let z = 0, row = 0; z < depth; z++)
    for (let y = 0; y < height; y++, row += width)
      for (let x = 0, end = 0; x < width; x = end) {
        const label = labels[row + x];
        while (end < width && labels[row + end] === label) end++;
        if (label !== 0) visit(label, x, y, z, end - x);
      }
}

/** The number of pixels, by label. */
export function countPixels(partition: Partition): Uint32Array {
  const pixels = new Uint32Array(partition.regions + 1);
  forEachStretch(partition, (label, _x, _y, _z, length) => {
    pixels[label] += length;
  });
  return pixels;
}

/** The regions, `limit` at a time, each lot numbered from 1 with the others masked. A lot lasts until the next. */
export function* splitPartition(partition: Partition, limit: number): Generator<{ part: Partition; before: number }> {
  if (partition.regions <= limit) return yield { part: partition, before: 0 };
  const labels = new Uint32Array(partition.labels.length);
  for (let before = 0; before < partition.regions; before += limit) {
    const regions = Math.min(limit, partition.regions - before);
    for (let at = 0; at < labels.length; at++) {
      const label = partition.labels[at] - before;
      labels[at] = label > 0 && label <= regions ? label : 0;
    }
    yield { part: { ...partition, labels, regions }, before };
  }
}
