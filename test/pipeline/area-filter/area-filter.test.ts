import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { wholeBox } from '../../../src/core/raster/box.js';
import { DIRECTIONS } from '../../../src/core/raster/grid.js';
import { allocateShared } from '../../../src/core/raster/samples.js';
import { filterByArea } from '../../../src/pipeline/area-filter/area-filter.js';
import { cutByThreshold } from '../../../src/pipeline/threshold/threshold.js';
import { readLabels } from '../../../src/pipeline/values/labelling.js';
import { createPool } from '../../../src/runtime/pool.js';
import { inlineContext } from '../../support/results.js';
import { absorbSmall, forestOf } from '../../support/whole-cuts.js';
import { areaOf, byLevel, countOf, edgeMaps, edgesOf, withoutSmall } from '../cut/definitions.js';
import { gridOf, labellingOf, sourceOf } from '../outputs/support.js';

const pool = createPool(2);
afterAll(() => pool.close());

it('equals its definition at any block size, and counts what the mask isolates', async () => {
  const side = fc.integer({ min: 1, max: 4 });
  const blocks = fc.record({ width: side, height: side, depth: fc.integer({ min: 1, max: 2 }) });
  const context = inlineContext();
  const check = async (map, level, minArea, withGradient, block) => {
    const grid = gridOf({ ...map.shape, connectivity: map.connectivity });
    const gradient = withGradient ? map.gradient : undefined;
    const start = byLevel(map, level);
    const warnings = [];
    const filtered = await filterByArea(
      labellingOf(grid, start),
      { grid, name: 'map', levels: sourceOf(grid, map.data) },
      gradient && sourceOf(grid, gradient),
      minArea,
      { ...context, onWarning: (text) => warnings.push(text) },
      block,
    );
    const expected = withoutSmall(start, edgesOf(map, gradient), minArea);
    expect([...(await readLabels(filtered, 0, wholeBox(grid)))]).toEqual(expected);
    expect(filtered.counts).toEqual([countOf(expected)]);
    const small = countOf(expected.filter((label) => areaOf(expected, label) < minArea));
    expect(warnings).toEqual(
      start.includes(0) && small > 0 ? [expect.stringContaining(`isolates ${small} region`)] : [],
    );
  };
  const minAreas = fc.integer({ min: 2, max: 12 });
  await fc.assert(fc.asyncProperty(edgeMaps, fc.integer({ min: -1, max: 1 }), minAreas, fc.boolean(), blocks, check), {
    seed: 15,
    numRuns: 200,
  });
});

it.each([
  [{ width: 300, height: 250, connectivity: 8 }, 7, { width: 16, height: 8, depth: 1 }],
  [{ width: 50, height: 40, depth: 24, connectivity: 6 }, 150, { width: 8, height: 16, depth: 4 }],
  [{ width: 620, height: 430, frames: 2 }, 400, undefined],
])(
  'equals the filter on whole frames for %j, over many steps of the sweep and from files',
  async (shape, minArea, block) => {
    const grid = gridOf(shape);
    const random = seededRandom(3);
    const length = DIRECTIONS[grid.connectivity].length * grid.width * grid.height * grid.depth;
    const [data, gradient] = [0, 1].map(() => allocateShared('u8', grid.frames * length));
    for (let at = 0; at < data.length; at++) [data[at], gradient[at]] = [30 * random(), 4 * random()];
    const levels = sourceOf(grid, data);
    const context = inlineContext({ runner: pool, streamed: !block });
    const finer = await cutByThreshold(
      { grid, directions: DIRECTIONS[grid.connectivity], maps: [{ source: levels, limit: 2 }] },
      context,
    );
    const filtered = await filterByArea(
      finer,
      { grid, name: 'map', levels },
      sourceOf(grid, gradient),
      minArea,
      context,
      block,
    );
    for (let frame = 0; frame < grid.frames; frame++) {
      const part = (all) => all.slice(frame * length, (frame + 1) * length);
      const forest = forestOf({ shape: grid, connectivity: grid.connectivity, data: part(data) }, part(gradient));
      const start = { labels: await readLabels(finer, frame, wholeBox(grid)), count: finer.counts[frame] };
      const { labels, count } = absorbSmall(forest, start, minArea);
      expect(filtered.counts[frame]).toBe(count);
      expect((await readLabels(filtered, frame, wholeBox(grid))).findIndex((label, at) => label !== labels[at])).toBe(
        -1,
      );
    }
  },
);
