import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { allocateShared } from '../../../src/core/raster/samples.js';
import { openSource } from '../../../src/io/read/open.js';
import { writeRaster } from '../../../src/io/write/whole.js';
import { writeOutputs } from '../../../src/pipeline/outputs/outputs.js';
import { createPool } from '../../../src/runtime/pool.js';
import { temporaryFolder } from '../../support/cli.js';
import { inlineContext } from '../../support/results.js';
import { featuresOf, gridOf, labellingOf, patches, sourceOf, written } from './support.js';

const pool = createPool(2);
afterAll(() => pool.close());

const NAMES = { labels: 'l.tif', mean: 'm.tif', contours: 'c.tif', table: 't.csv', polygons: 'p.gpkg' };
const digests = (files) =>
  Object.values(files).map((path) => createHash('sha1').update(readFileSync(path)).digest('hex'));

function scene(shape) {
  const values = patches(shape, { side: 40, kinds: 3000, specks: 0.0002 });
  const random = seededRandom(8);
  const data = Float32Array.from({ length: 2 * values.length }, () => 1000 + random());
  return { labelling: labellingOf(shape, values, {}, allocateShared('u32', values.length)), data };
}

it.each([
  [{ width: 1100, height: 530 }, NAMES],
  [
    { width: 300, height: 200, frames: 9 },
    { ...NAMES, polygons: 'p.geojson' },
  ],
  [
    { width: 150, height: 140, depth: 26 },
    { ...NAMES, polygons: undefined },
  ],
])('gives the same bytes for %j from memory, and from files on threads with no room', async (shape, all) => {
  const names = Object.fromEntries(Object.entries(all).filter(([, name]) => name));
  const { labelling, data } = scene(shape);
  const inMemory = sourceOf(shape, data);
  const path = join(temporaryFolder(), 'image.tif');
  const frameOf = (frame) => data.subarray(...[frame, frame + 1].map((at) => (at * data.length) / inMemory.frames));
  const layout = { ...gridOf(shape), type: 'f32', bands: 2 };
  await writeRaster(path, layout, frameOf, { format: 'tiff', compression: 'none' }, inlineContext());
  const inFile = { ...(await openSource(path)), bandFacts: undefined };

  const scratch = temporaryFolder();
  const fractions = [];
  const context = { runner: pool, memory: 0, scratch, onProgress: (fraction) => fractions.push(fraction) };
  const options = (source) => ({ shown: source, measured: source, simplify: 1.5 });
  const expected = digests(await written(labelling, names, options(inMemory)));
  expect(digests(await written(labelling, names, options(inFile), context))).toEqual(expected);
  expect(readdirSync(scratch)).toEqual([]);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(fractions.at(-1)).toBeCloseTo(1, 9);
});

it('measures and outlines an image of so many bands that its blocks are small', async () => {
  const shape = { width: 300, height: 130 };
  const labelling = labellingOf(shape, patches(shape, { side: 100, kinds: 5, specks: 0 }));
  const data = new Uint8Array(300 * 39_000).map((_, at) => at / 39_000);
  const [plain, full] = [await featuresOf(labelling), await featuresOf(labelling, { measured: sourceOf(shape, data) })];
  expect(full).toMatchObject(plain.map((each) => ({ ...each, properties: { ...each.properties, band200_mean: 199 } })));
});

it('leaves no file behind when it is stopped', async () => {
  const shape = { width: 600, height: 300 };
  const { labelling, data } = scene(shape);
  const [folder, stop] = [temporaryFolder(), new AbortController()];
  const files = { table: join(folder, 't.csv'), polygons: join(folder, 'p.gpkg') };
  const onProgress = (fraction) => fraction > 0.4 && stop.abort();
  const context = inlineContext({ memory: 0, scratch: folder, signal: stop.signal, onProgress });
  await expect(writeOutputs(labelling, files, { measured: sourceOf(shape, data) }, context)).rejects.toThrow(/abort/);
  expect(readdirSync(folder)).toEqual([]);
});
