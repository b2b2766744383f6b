import fc from 'fast-check';
import { expect, it } from 'vitest';
import { scaleOf } from '../../../src/apps/viewer/scale.js';

const level = fc.oneof(
  fc.nat(300),
  fc.float({ min: 0, noNaN: true, noDefaultInfinity: true }),
  fc.double({ min: 0, max: 1e300, noNaN: true }),
);

it('has a stop for every cut where there are few, and never two for one cut', () => {
  fc.assert(
    fc.property(fc.array(level, { maxLength: 900, size: 'max' }), (levels) => {
      const { stops, start } = scaleOf(Float64Array.from(levels).sort(), 'f64');
      const distinct = [...new Set([0, ...levels])];
      const cuts = stops.map((stop) => distinct.filter((each) => each <= stop).length);
      expect(cuts.every((cut, at) => cut > (cuts[at - 1] ?? 0))).toBe(true);
      expect([stops[0], cuts.at(-1)]).toEqual([0, distinct.length]);
      expect(stops.length).toBeLessThanOrEqual(255);
      if (distinct.length <= 255) expect(stops.length).toBe(distinct.length);
      expect(stops).toContain(start);
    }),
    { seed: 8, numRuns: 60 },
  );
});

it('writes levels with few digits', () => {
  expect(scaleOf(Float64Array.from(Float32Array.of(0, 0.1, 0.25, 0.7, 3)), 'f32').stops).toEqual([
    0, 0.1, 0.25, 0.7, 3,
  ]);
});

it('gives much of the slider to the levels that most edges have', () => {
  const levels = Float64Array.from({ length: 5000 }, (_, at) => 1 + at / 5000);
  levels[4999] = 1e30;
  expect(scaleOf(levels, 'f64').stops.filter((stop) => stop < 2).length).toBeGreaterThan(100);
});

it('starts below a level that would leave next to no contour', () => {
  const levels = Float64Array.from({ length: 1000 }, (_, at) => (at < 700 ? 5 : at < 999 ? 200 : 201));
  expect(scaleOf(levels, 'u8').start).toBe(5);
});
