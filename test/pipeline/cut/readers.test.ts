import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { seededRandom } from '../../../src/core/random.js';
import { ROOT } from '../../support/cli.js';
import { describeNeeding, pythonWith } from '../../support/needs.js';
import { renumbered } from './definitions.js';
import { workspace } from './results.js';

const { path, succeed, save, load } = workspace();
const python = pythonWith('osgeo.gdal', 'scipy');
const ask = (...args) =>
  JSON.parse(
    execFileSync(python, [join(ROOT, 'test/pipeline/cut/readers.py'), ...args], { cwd: path('.'), encoding: 'utf8' }),
  );
const LANDSAT = join(ROOT, '../shared/corpus/geo/landsat7_rgb_nodata.tif');

function expectAgreement(source, regions, flags) {
  succeed(`run ${source} --out r ${flags}`);
  succeed(`cut r/${source} --regions ${regions} --min-area 20 --out labels.tif --table table.csv --polygons p.geojson`);
  const { regions: counts, ...checks } = ask('agreement', source, 'labels.tif', 'table.csv', 'p.geojson');
  expect(counts).toEqual([regions, regions, regions]);
  expect(checks).toEqual(Object.fromEntries(Object.keys(checks).map((check) => [check, true])));
}

describeNeeding('Python with GDAL and SciPy', python, 'other programs', () => {
  it.each([4, 8])('find labels, table and polygons of a rotated, %i-connected scene in agreement', (connectivity) => {
    ask('scene', `scene${connectivity}.tif`);
    expectAgreement(`scene${connectivity}.tif`, 60, `--connectivity ${connectivity}`);
  });

  it.skipIf(!existsSync(LANDSAT))('find the same of a Landsat scene', () => {
    copyFileSync(LANDSAT, path('landsat.tif'));
    expectAgreement('landsat.tif', 500, '--emit w2');
  });

  it('cut the linkage matrix as we cut the map: over pixels, over regions, and in frames', () => {
    const random = seededRandom(6);
    // A masked column splits the image.
    const samples = Float32Array.from({ length: 600 }, (_, at) =>
      at % 20 === 7 ? Number.NaN : Math.floor(random() * 30),
    );
    save('plane.npy', samples, [30, 20]);
    save('frames.npy', samples, [2, 1, 1, 15, 20]);
    succeed('run plane.npy frames.npy --out r');

    succeed('cut r/plane.npy --level 20 --out coarse.npy');
    succeed('cut r/plane.npy --linkage pixels.npy');
    expect(renumbered(ask('clusters', 'pixels.npy', '20'))).toEqual(load('coarse.npy').filter(Boolean));

    succeed('cut r/frames.npy --level 20 --out coarse.npy');
    succeed('cut r/frames.npy --level 4 --out fine.npy --linkage regions.npz');
    const clusters = [0, ...ask('clusters', 'regions.npz', '20')];
    expect(
      renumbered(
        load('fine.npy')
          .slice(300)
          .map((label) => clusters[label]),
      ),
    ).toEqual(load('coarse.npy').slice(300));
  });
});
