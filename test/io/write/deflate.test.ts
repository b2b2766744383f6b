import { deflateSync, inflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { allocate, bytesOf } from '../../../src/core/raster/samples.js';
import { putDeflated } from '../../../src/io/write/deflate.js';
import { startOutput } from '../../../src/io/write/output.js';

function packed(bytes, sample = 1, row = 256) {
  const output = startOutput();
  putDeflated(output, bytes, { sample, row });
  return Buffer.from(output.view());
}

const survives = (bytes, ...strides) => inflateSync(packed(bytes, ...strides)).equals(bytes);

/** Samples that often repeat the one before them or the one above. */
function patchy(type, length, { width, values, stay, seed }) {
  const random = seededRandom(seed);
  const data = allocate(type, length);
  for (let at = 0; at < length; at++) {
    const from = (at >> 9) % 2 ? at - 1 : at - width;
    data[at] = from >= 0 && random() < stay ? data[from] : Math.floor(random() ** 3 * values) * 1.1;
  }
  return data;
}

it('makes streams that zlib inflates to the input', () => {
  const cases = fc.record({
    type: fc.constantFrom('u8', 'u16', 'u32', 'f32', 'f64'),
    length: fc.oneof(fc.nat(40), fc.noBias(fc.nat(70_000))),
    width: fc.constantFrom(1, 3, 16, 256, 4096, 8192, 8193, 32_768, 40_000),
    values: fc.constantFrom(1, 2, 20, 256, 2 ** 31),
    stay: fc.constantFrom(0, 0.5, 0.95, 0.999, 1),
    seed: fc.nat(),
  });
  fc.assert(
    fc.property(cases, ({ type, length, ...pattern }) => {
      const data = patchy(type, length, pattern);
      return survives(bytesOf(data), data.BYTES_PER_ELEMENT, pattern.width * data.BYTES_PER_ELEMENT);
    }),
    { seed: 1, numRuns: 400 },
  );
});

it('limits the length of codes when the counts are Fibonacci numbers', () => {
  const values = [];
  for (let [value, a, b] = [0, 1, 1]; value < 24; [value, a, b] = [value + 1, b, a + b])
    for (let i = 0; i < a; i++) values.push(value);
  expect(survives(Uint8Array.from(values, (_, at) => values[(at * 7919) % values.length]))).toBe(true);
});

it.each(['u8', 'f32', 'f64'])('has a code for a %s sample that its counts, which skip most, never met', (type) => {
  for (let at = 20_000; at < 20_112; at += 7) {
    const data = allocate(type, 40_000).map((_, index) => (index * index) % 3);
    data[at] = data[at - 4000] = 201.7;
    expect(survives(bytesOf(data), data.BYTES_PER_ELEMENT, 40_000)).toBe(true);
  }
});

it('keeps its checksum right on the largest bytes', () => {
  expect(survives(new Uint8Array(2 ** 20 + 7).fill(255))).toBe(true);
});

it('gives the same bytes whatever it compressed before', () => {
  const make = (seed, length) => bytesOf(patchy('u32', length, { width: 64, values: 50, stay: 0.9, seed }));
  const first = packed(make(1, 4001), 4);
  packed(make(2, 60_000), 4);
  expect(packed(make(1, 4001), 4).equals(first)).toBe(true);
});

it.each([
  ['u8', 20, 0],
  ['u8', 256, 0.999],
  ['u16', 300, 0],
  ['u32', 2 ** 31, 0.99],
  ['f32', 500, 0.5],
])('is about as small as zlib at level 1 on %s of %d values', (type, values, stay) => {
  const data = patchy(type, 65_536, { width: 256, values, stay, seed: 3 });
  const size = packed(bytesOf(data), data.BYTES_PER_ELEMENT, 256 * data.BYTES_PER_ELEMENT).length;
  expect(size).toBeLessThan(1.25 * deflateSync(data, { level: 1 }).length + data.byteLength / 100);
});
