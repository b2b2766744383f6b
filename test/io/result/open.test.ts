import { copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { wholeBox } from '../../../src/core/raster/box.js';
import { generate } from '../../../src/core/raster/generate.js';
import { DIRECTIONS } from '../../../src/core/raster/grid.js';
import { readWindow } from '../../../src/io/read/window.js';
import { openMap, openResult } from '../../../src/io/result/open.js';
import { temporaryFolder } from '../../support/cli.js';
import { storeResult } from '../../support/results.js';

const tiny = (width = 2) => storeResult({ width, height: 1 }, { w1: [new Uint8Array(2 * width)] });
const refusal = (pattern) => ({ name: 'InputError', message: expect.stringMatching(pattern) });

describe.each(['tiff', 'npy'])('a map in %s', (format) => {
  it.each([
    [4, 1, 1, 1, 1],
    [8, 4, 3, 1, 1],
    [6, 3, 3, 1, 1],
    [6, 3, 3, 3, 1],
    [4, 2, 2, 2, 2],
    [8, 300, 5, 1, 3],
  ])(
    'reads back at connectivity %d, %d × %d × %d, %d frames, with infinities unmasked',
    async (connectivity, width, height, depth, count) => {
      const image = { width, height, depth };
      const make = (bands) =>
        Array.from({ length: count }, (_, seed) =>
          generate('noise', { ...image, bands, type: 'f32', seed }).fill(Infinity, 0, 1),
        );
      const maps = { w2: make(DIRECTIONS[connectivity].length), range: make(1) };
      const result = await storeResult(image, maps, { connectivity, format });
      for (const [name, frames] of Object.entries(maps)) {
        const window = await readWindow(await openMap(result, name), count - 1, wholeBox(image));
        expect(window.data).toEqual(frames.at(-1));
        expect(window.mask).toBeUndefined();
      }
    },
  );
});

it('points from a path that is no result to one nearby', async () => {
  const folder = temporaryFolder();
  await expect(openResult(join(folder, 'absent'))).rejects.toMatchObject(refusal(/absent does not exist/));
  await expect(openResult(folder)).rejects.toMatchObject(refusal(/no meta.json.*ultrashed run/));
  mkdirSync(join(folder, 'a.png'));
  for (const name of ['meta.json', 'w2.tif']) writeFileSync(join(folder, 'a.png', name), '');
  for (const path of [folder, join(folder, 'a.png', 'w2.tif')])
    await expect(openResult(path)).rejects.toMatchObject(refusal(/such as .*a\.png$/));
});

it.each([
  [/not JSON/, (meta) => JSON.stringify(meta).slice(0, 40)],
  [/not a JSON object/, () => 'null'],
  [/format version 2.*update/, () => ({ formatVersion: 2 })],
  [/image\.width/, (meta) => ({ ...meta, image: { ...meta.image, width: -1 } })],
  [/options\.connectivity/, (meta) => ({ ...meta, options: { ...meta.options, connectivity: 5 } })],
  [/maps\.w1\.file/, (meta) => ({ ...meta, maps: { w1: { ...meta.maps.w1, file: '../w1.tif' } } })],
])('refuses a meta.json with %s', async (pattern, change) => {
  const { folder, meta } = await tiny();
  const changed = change(meta);
  writeFileSync(join(folder, 'meta.json'), typeof changed === 'string' ? changed : JSON.stringify(changed));
  await expect(openResult(folder)).rejects.toMatchObject(refusal(pattern));
});

it('refuses a map that was not kept, is another image’s, or is gone', async () => {
  const result = await tiny();
  await expect(openMap(result, 'constructor')).rejects.toMatchObject(
    refusal(/no map "constructor" \(it has: w1\).*--emit/),
  );
  copyFileSync(join((await tiny(3)).folder, 'w1.tif'), join(result.folder, 'w1.tif'));
  await expect(openMap(result, 'w1')).rejects.toMatchObject(refusal(/width 3 where meta.json says 2/));
  rmSync(join(result.folder, 'w1.tif'));
  await expect(openMap(result, 'w1')).rejects.toMatchObject(refusal(/w1.tif is missing/));
});
