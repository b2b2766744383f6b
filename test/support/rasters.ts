import fc from 'fast-check';
import { seededRandom } from '../../src/core/random.js';
import { generate, IMAGE_KINDS } from '../../src/core/raster/generate.js';
import { SAMPLE_TYPES } from '../../src/core/raster/samples.js';

const EXTREMES = {
  u8: [0, 1, 127, 128, 254, 255],
  i8: [-128, -127, -1, 0, 1, 127],
  u16: [0, 1, 255, 256, 32768, 65535],
  i16: [-32768, -256, -1, 0, 255, 32767],
  u32: [0, 1, 2 ** 24 + 1, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1],
  i32: [-(2 ** 31), -(2 ** 24) - 1, -1, 0, 1, 2 ** 31 - 1],
  f32: [-3e38, -0, 0, 1e-45, 0.1, 3e38, Number.NaN, Number.POSITIVE_INFINITY],
  f64: [-1.7e308, -0, 0, 5e-324, 0.1, 1.7e308, Number.NaN, Number.NEGATIVE_INFINITY],
};

const MASKS = {
  none: undefined,
  sparse: (random) => random() > 0.1,
  shattering: (random) => random() > 0.45,
  cross: (_, x, y, { width, height }) => x !== width >> 1 && y !== height >> 1,
  all: () => false,
};

function makeRaster({ kind, values, masking, ...spec }) {
  const random = seededRandom(spec.seed);
  const data = generate(kind, spec);
  const [low, high] = [data.reduce((a, b) => Math.min(a, b)), data.reduce((a, b) => Math.max(a, b))];
  const step = (value, steps) => Math.floor(((value - low) / (high - low + 1e-3)) * steps);
  // Few values make plateaus and ties; the extremes of a type make overflow and sign mistakes show.
  if (values === 'few') data.set(data.map((value) => step(value, 5) ** 2));
  if (values === 'some') data.set(data.map((value) => step(value, 60)));
  if (values === 'extreme') data.set(data.map((value) => EXTREMES[spec.type][step(value, EXTREMES[spec.type].length)]));
  const { width, height, depth, bands } = spec;
  const keep = MASKS[masking];
  const mask =
    keep &&
    Uint8Array.from({ length: width * height * depth }, (_, p) =>
      keep(random, p % width, Math.floor(p / width) % height, spec) ? 1 + (p % 255) : 0,
    );
  return { data, width, height, depth, bands, mask };
}

/** Rasters with their options, over every type, band count, metric, connectivity and kind of mask. */
export function anyImage(planeSide, volumeSide) {
  const side = (max) =>
    fc.oneof(
      { weight: 1, arbitrary: fc.integer({ min: 1, max: 3 }) },
      { weight: 6, arbitrary: fc.noBias(fc.integer({ min: max >> 1, max })) },
    );
  const pick = (...choices) => fc.noBias(fc.constantFrom(...choices));
  const shape = (max, depth, connectivity) => fc.record({ width: side(max), height: side(max), depth, connectivity });
  const plane = shape(planeSide, fc.constant(1), pick(4, 4, 4, 8, 8, 6));
  return fc
    .tuple(
      fc.oneof(plane, plane, shape(volumeSide, side(volumeSide), pick(6, 6, 6, 6, 4, 8))),
      fc.record({
        type: pick(...SAMPLE_TYPES),
        bands: pick(1, 1, 2, 3, 5),
        metric: pick('linf', 'linf', 'l1', 'l2'),
        kind: pick('textured', 'noise', ...IMAGE_KINDS),
        values: pick('few', 'some', 'extreme', 'all'),
        masking: pick('none', 'none', 'none', 'sparse', 'shattering', ...Object.keys(MASKS)),
        seed: fc.nat(10_000),
      }),
    )
    .map(([{ connectivity, ...size }, { metric, ...spec }]) => ({
      raster: makeRaster({ ...size, ...spec }),
      options: { connectivity, metric },
      toString: () => JSON.stringify({ ...size, ...spec, connectivity, metric }),
    }));
}
