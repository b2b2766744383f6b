import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { linkageOf } from '../../../src/core/cut/linkage.js';
import { absorbSmall, forestOf } from '../../support/whole-cuts.js';
import { byLevel, countOf, edgeMaps, edgesOf, renumbered, withoutSmall } from './definitions.js';

const holds = (...parts) => fc.assert(fc.property(edgeMaps, ...(parts as [never, never])), { seed: 6, numRuns: 300 });
const upTo = (max) => fc.integer({ min: 1, max });
const regionsOf = (labels) => ({ labels: Uint32Array.from(labels), count: countOf(labels) });
const row = (levels) => ({
  shape: { width: levels.length + 1, height: 1, depth: 1 },
  connectivity: 4 as const,
  data: Uint8Array.from([...levels, 0, ...levels.map(() => 0), 0]),
});

describe('a least area', () => {
  it('joins small regions across their weakest edges', () =>
    holds(fc.nat(3), upTo(8), (map, level, minArea) => {
      // The finer cut need not come from the map that orders the edges.
      const finer = byLevel({ ...map, data: level % 2 ? map.gradient : map.data }, level);
      expect(absorbSmall(forestOf(map, map.gradient), regionsOf(finer), minArea)).toEqual(
        regionsOf(withoutSmall(finer, edgesOf(map, map.gradient), minArea)),
      );
    }));

  it('lets the gradient choose between neighbours at one level', () => {
    const forest = forestOf(row([0, 9, 9, 0]), row([0, 8, 1, 0]).data);
    expect([...absorbSmall(forest, regionsOf([1, 1, 2, 3, 3]), 2).labels]).toEqual([1, 1, 2, 2, 2]);
  });
});

it('the linkage matrix gives back every cut above its leaves', () =>
  holds(fc.nat(2), (map, base) => {
    const leaves = byLevel(map, base);
    const count = countOf(leaves);
    const matrix = linkageOf(forestOf(map), regionsOf(leaves));
    const members = Array.from({ length: count }, (_, leaf) => [leaf + 1]);
    let labels = leaves;
    for (let at = 0; at < matrix.length; at += 4) {
      const [a, b, level, size] = matrix.subarray(at, at + 4);
      const joined = [...members[a], ...members[b]];
      members.push(joined);
      expect(size).toBe(new Set(joined).size);
      labels = labels.map((label, pixel) => (joined.includes(leaves[pixel]) ? joined[0] : label));
      if (level < (matrix[at + 6] ?? Number.POSITIVE_INFINITY)) expect(renumbered(labels)).toEqual(byLevel(map, level));
    }
    expect(countOf(labels)).toBe(Math.min(1, count));
  }));
