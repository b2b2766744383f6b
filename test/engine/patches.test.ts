import { describe, expect, it } from 'vitest';
import { pixelCount } from '../../src/core/raster/box.js';
import { divideIntoStripes, leavesOf, tilesOf } from '../../src/engine/patches.js';

const MOST_PIXELS = 2 ** 15 - 1;

describe('tiles', () => {
  it.each([
    [5184, 3456, 1, 4],
    [3001, 4999, 1, 8],
    [256, 256, 256, 6],
  ])('cover %i×%i×%i, fit the kernel, and are mostly full', (width, height, depth, connectivity) => {
    const problem = { image: { width, height, depth }, type: 'u8', bands: 1, metric: 'linf', connectivity };
    const tiles = leavesOf(divideIntoStripes(problem, 2)).flatMap((block) => tilesOf(block, problem));
    const pixels = pixelCount(problem.image);
    expect(tiles.reduce((sum, { core }) => sum + pixelCount(core), 0)).toBe(pixels);
    expect(Math.max(...tiles.map(({ box }) => pixelCount(box)))).toBeLessThanOrEqual(MOST_PIXELS);
    expect(pixels / tiles.length).toBeGreaterThan(0.8 * MOST_PIXELS);
  });
});
