// Chooses from a sample of an image how its bands become features, so that their units do not matter.
import { bandOf, type Window } from '../../core/raster/window.js';
import { type BandScale, CHROMA, featuresOfRow, MOST_PLANES, type Scaling, UNIT } from './features.js';
import { threadKernel } from './kernel.js';

/** The share of the samples at each end that does not count towards a band's range. */
const TAIL = 0.01;
/** The range of all bands together, as a distance: that from black to white. */
const RANGE = 100 * UNIT;
/** The most by which the logarithm may make a step at the dark end count for more than one at the bright end. */
const MOST_BEND = 30;

/** For bands that are L, a and b already, or L alone. */
export function labScaling(bands: number): Scaling {
  const scale = (band: number): BandScale => ({
    origin: band ? 0 : 50,
    slope: 1,
    logarithmic: false,
    gain: band ? CHROMA : UNIT,
    offset: 0,
  });
  return { bands: Array.from({ length: bands }, (_, band) => scale(band)) };
}

function scaleOf(samples: ArrayLike<number>, range: number): BandScale {
  const sorted = Float64Array.from(samples).filter(Number.isFinite).sort();
  const quantile = (share: number): number => sorted[Math.round(share * (sorted.length - 1))] ?? 0;
  const tail = quantile(TAIL) < quantile(1 - TAIL) ? TAIL : 0;
  const [low, middle, high] = [quantile(tail), quantile(0.5), quantile(1 - tail)];
  const span = high - low || Math.abs(low) || 1;
  // log(1 + bend × t) puts the median halfway between the ends. Radar and fluorescence need that; most bands do not.
  const skew = high > low ? (high - middle) / (middle - low) : 1;
  const bend = Math.min(MOST_BEND, skew ** 2 - 1);
  const logarithmic = bend > 1;
  const [slope, gain] = logarithmic ? [bend / span, range / Math.log2(1 + bend)] : [1 / span, range];
  return { origin: low, slope, logarithmic, gain, offset: -range / 2 };
}

function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** The first principal axes of the bands, by orthogonal iteration. Only the space that they span matters. */
function principalAxes(bands: Int16Array[]): number[][] {
  const centred = bands.map((band) => {
    const mean = band.reduce((sum, value) => sum + value, 0) / band.length;
    return Float64Array.from(band, (value) => value - mean);
  });
  // The 1 on the diagonal keeps the axes apart where bands are constant or repeat each other.
  const covariance = centred.map((a, i) => centred.map((b, j) => dot(a, b) + +(i === j)));
  const axes = Array.from({ length: MOST_PLANES }, (_, axis) =>
    bands.map((_, band) => Math.cos((axis + 1) * (band + 0.5) ** 2)),
  );
  for (let step = 0; step < 30; step++)
    for (const [index, axis] of axes.entries()) {
      let next = covariance.map((row) => dot(row, axis));
      for (const earlier of axes.slice(0, index)) {
        const along = dot(next, earlier);
        next = next.map((value, band) => value - along * earlier[band]);
      }
      const length = Math.sqrt(dot(next, next));
      axes[index] = next.map((value) => value / length);
    }
  return axes;
}

/** Gives each band the same range. `sample` is one row of valid pixels. */
export function robustScaling(sample: Window): Scaling {
  const range = RANGE / Math.sqrt(sample.bands);
  const bands = Array.from({ length: sample.bands }, (_, band) => scaleOf(bandOf(sample, band).data, range));
  if (bands.length <= MOST_PLANES) return { bands };
  const scaled = bands.map((scale, band) => featuresOfRow(threadKernel(), bandOf(sample, band), { bands: [scale] })[0]);
  return { bands, mixture: principalAxes(scaled) };
}
