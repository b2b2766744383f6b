// The nested regions around one pixel: step 0 is its region at level 0, and each later step a larger one.

import { type Box, gridBoxes, pixelCount } from '../../core/raster/box.js';
import type { Metric } from '../../core/raster/grid.js';
import { type Levels, type LevelType, sampleTypeOf } from '../../core/raster/samples.js';
import { forEachRun } from '../../core/raster/window.js';
import type { Source } from '../../io/read/source.js';
import type { Preparation } from '../../io/result/meta.js';
import { readPrepared } from '../../pipeline/prepare.js';
import type { FrameTree } from './counting.js';
import type { Chain, Limits, Link } from './page/protocol.js';
import { tidyLevel } from './page/tidy-level.js';

export interface Trace {
  /** By step, the merge that completes its region; -1 for a pixel alone. */
  tops: number[];
  /** By pixel, how many of the regions hold it. */
  held: Uint32Array;
  /** By step. */
  ranges?: ArrayLike<number>;
}

/** Links beyond this many are spread over the chain, besides the few on either side of the cut. */
const LISTED = 256;
const NEAR = 3;

export function tracePixel({ forest, mask }: FrameTree, pixel: number): Trace {
  const { leaves, merges, left, right, level } = forest;
  const held = new Uint32Array(leaves + merges);
  if (mask?.[pixel] === 0) return { tops: [], held: held.subarray(0, leaves) };
  const tops = [-1];
  for (let m = 0, node = pixel, reached = 0; m < merges; m++) {
    if (left[m] !== node && right[m] !== node) continue;
    tops[level[m] > reached ? tops.length : tops.length - 1] = m;
    [node, reached] = [leaves + m, level[m]];
  }
  for (const [step, top] of tops.entries()) held[top < 0 ? pixel : leaves + top] = tops.length - step;
  for (let m = merges - 1; m >= 0; m--) {
    held[left[m]] ||= held[leaves + m];
    held[right[m]] ||= held[leaves + m];
  }
  return { tops, held: held.subarray(0, leaves) };
}

const NORMS: Record<Metric, (sum: number, range: number) => number> = {
  linf: Math.max,
  l1: (sum, range) => sum + range,
  l2: Math.hypot,
};

/** By step, the range of the samples themselves, for a hierarchy that does not store it as W² does. */
export async function measureRanges(
  { tops, held }: Trace,
  source: Source,
  options: Preparation & { metric: Metric },
  frame: number,
  box: Box,
): Promise<Float64Array> {
  const steps = tops.length;
  const extremes: { low: Float64Array; high: Float64Array }[] = [];
  for (const piece of gridBoxes(box, { width: 1024, height: 256, depth: 1 })) {
    const part = { ...piece, x: box.x + piece.x, y: box.y + piece.y, z: box.z + piece.z };
    const { data, bands } = await readPrepared(source, options, frame, part);
    for (let band = 0; band < bands; band++) {
      extremes[band] ??= {
        low: new Float64Array(steps + 1).fill(Infinity),
        high: new Float64Array(steps + 1).fill(-Infinity),
      };
      const { low, high } = extremes[band];
      const samples = data.subarray(band * pixelCount(part));
      forEachRun(part, 1, part, box, (from, to, length) => {
        for (let at = 0; at < length; at++) {
          const step = steps - held[to + at];
          low[step] = Math.min(low[step], samples[from + at]);
          high[step] = Math.max(high[step], samples[from + at]);
        }
      });
    }
  }
  const ranges = new Float64Array(steps);
  for (const { low, high } of extremes)
    for (let step = 0, least = low[0], most = high[0]; step < steps; step++) {
      [least, most] = [Math.min(least, low[step]), Math.max(most, high[step])];
      ranges[step] = NORMS[options.metric](ranges[step], most - least);
    }
  return ranges;
}

function shortest(levels: Levels, at: number): number {
  return tidyLevel(levels[at], levels[at], sampleTypeOf(levels) as LevelType);
}

export function listChain({ maps, area }: FrameTree, { tops, ranges }: Trace, limits: Limits): Chain {
  const { length } = tops;
  const linkAt = (step: number): Link => {
    const top = tops[step];
    const levels = Object.fromEntries(maps.map(({ name, level }) => [name, top < 0 ? 0 : shortest(level, top)]));
    return { step, levels, area: top < 0 ? 1 : area[top], range: levels.w2 ?? ranges?.[step] };
  };
  const current = tops.findLastIndex((top) => top < 0 || maps.every(({ name, level }) => level[top] <= limits[name]));
  const stride = Math.ceil(length / LISTED);
  const listed = [...tops.keys()].filter(
    (step) => step % stride === 0 || step === length - 1 || Math.abs(step - current) <= NEAR,
  );
  return { links: listed.map(linkAt), length, current };
}
