// Overviews: the same raster at half the size, and at half of that, for programs that show a large one.
import { pixelCount } from '../../core/raster/box.js';
import { bytesOf, sampleTypeOf, unclearedBytes, viewSamples } from '../../core/raster/samples.js';
import type { Window } from '../../core/raster/window.js';
import { loadKernel } from '../../runtime/kernels.js';
import type { RasterLayout } from './layout.js';

interface Kernel {
  memory: WebAssembly.Memory;
  prepare(bytes: number): number;
  halve(width: number, height: number, size: number, rule: number): number;
}

const RULE = { first: 0, highest: 1, highestFloat: 2, meanOfBytes: 3 };
/** The kernel takes about this much at a time, so that its memory stays small and in the cache. */
const PART_BYTES = 2 ** 17;

let kernel: Kernel | undefined;

/** Labels must not be mixed. A map keeps its highest level, since its contours are only a pixel wide. */
function ruleFor({ type, content }: Pick<RasterLayout, 'type' | 'content'>): number {
  if (content === 'picture' && type === 'u8') return RULE.meanOfBytes;
  if (content || type[0] === 'i') return RULE.first;
  return type[0] === 'f' ? RULE.highestFloat : RULE.highest;
}

/** The window must start at even coordinates. Slices are not mixed. */
export function halved({ box, bands, data }: Window, content: RasterLayout['content']): Window {
  kernel ??= loadKernel<Kernel>('overview');
  const [type, size, from] = [sampleTypeOf(data), data.BYTES_PER_ELEMENT, bytesOf(data)];
  const half = {
    ...box,
    x: box.x / 2,
    y: box.y / 2,
    width: Math.ceil(box.width / 2),
    height: Math.ceil(box.height / 2),
  };
  const to = unclearedBytes(bands * pixelCount(half) * size);
  const rowBytes = box.width * size;
  const step = 2 * Math.ceil(PART_BYTES / rowBytes / 2);
  const input = kernel.prepare(step * rowBytes);
  const heap = new Uint8Array(kernel.memory.buffer);
  for (let plane = 0, filled = 0; plane < bands * box.depth; plane++)
    for (let y = 0; y < box.height; y += step) {
      const [start, rows] = [(plane * box.height + y) * rowBytes, Math.min(step, box.height - y)];
      heap.set(from.subarray(start, start + rows * rowBytes), input);
      const output = kernel.halve(box.width, rows, size, ruleFor({ type, content }));
      const length = Math.ceil(rows / 2) * half.width * size;
      to.set(heap.subarray(output, output + length), filled);
      filled += length;
    }
  return { box: half, bands, data: viewSamples(type, to.buffer) };
}
