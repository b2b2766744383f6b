// The colours whose histogram describes a region: k-means on a sample (Lloyd, "Least squares quantization in PCM", 1982).
import type { Window } from '../../core/raster/window.js';
import { featuresOfRow, type Scaling } from './features.js';
import { copyIn, threadKernel, wordsAt } from './kernel.js';

/** As in kernels/merge/bins.ts. */
const COLOURS = 32;
const ROUNDS = 6;

/** The features of each colour in turn. `sample` is one row of valid pixels. */
export function choosePalette(sample: Window, scaling: Scaling): Int16Array {
  const kernel = threadKernel();
  const planes = featuresOfRow(kernel, sample, scaling);
  const count = sample.box.width;
  const palette = new Int16Array(COLOURS * planes.length).map(
    (_, at) => planes[at % planes.length][Math.floor(((Math.floor(at / planes.length) + 0.5) * count) / COLOURS)],
  );
  const address = kernel.reserve(4 * count);
  for (let round = 0; round < ROUNDS; round++) {
    kernel.setPalette(copyIn(kernel, palette));
    kernel.nearestColours(0, count, address);
    const nearest = wordsAt(kernel, address, count);
    const members = new Uint32Array(COLOURS);
    for (let p = 0; p < count; p++) members[nearest[p]]++;
    for (const [index, plane] of planes.entries()) {
      const sums = new Int32Array(COLOURS);
      for (let p = 0; p < count; p++) sums[nearest[p]] += plane[p];
      for (let colour = 0; colour < COLOURS; colour++)
        if (members[colour]) palette[colour * planes.length + index] = Math.round(sums[colour] / members[colour]);
    }
  }
  return palette;
}
