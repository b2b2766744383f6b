import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { groundOf } from '../../../src/core/geo/ground.js';
import { COLLECTION_END, collectionStart, placementWarning } from '../../../src/core/regions/geojson.js';
import { pixelSizeOf } from '../../../src/core/regions/pixel-size.js';
import { openSource } from '../../../src/io/read/open.js';
import { ROOT, temporaryFolder } from '../../support/cli.js';
import { describeNeeding, pythonWith } from '../../support/needs.js';

const python = pythonWith('osgeo.gdal');
const gdal = (argument, input?) =>
  JSON.parse(execFileSync(python, [join(ROOT, 'test/core/geo/placement.py'), argument], { input, encoding: 'utf8' }));

describeNeeding('Python with GDAL', python, 'GeoTIFFs that GDAL wrote', () => {
  let cases = [];
  beforeAll(async () => {
    cases = await Promise.all(
      gdal(temporaryFolder()).map(async (told) => ({ ...told, source: await openSource(told.path) })),
    );
  });

  it('have their pixels where GDAL has them', () => {
    for (const { source, corner, path } of cases)
      expect(groundOf(source.georeference).place(7, 21), path).toEqual(corner.map((value) => expect.closeTo(value, 8)));
  });

  it('have pixels of the area that GDAL measures', () => {
    for (const { source, area, crs } of cases) {
      const { size, unit } = pixelSizeOf(source, source);
      expect([unit, (typeof size === 'number' ? size : size(7.5, 21.5)) / area], crs).toEqual([
        'm²',
        expect.closeTo(1, 5),
      ]);
    }
  });

  it('give GeoJSON that GDAL reads in the same coordinate system, with an EPSG code or without', () => {
    const asked = cases.map(({ source, path, corner }) => ({
      path,
      corner,
      geojson: collectionStart(groundOf(source.georeference)) + COLLECTION_END,
    }));
    const shifts = gdal('check', JSON.stringify(asked));
    expect(cases.filter((_, at) => !(shifts[at] < 1e-3)).map(({ crs }) => crs)).toEqual([]);
  });
});

it('warns of a placement that GeoJSON cannot carry, and never passes it off as WGS 84', () => {
  const unknownMethod = {
    pixelScale: [1, 1, 0],
    tiepoints: [0, 0, 0, 5, 5, 0],
    keyDirectory: [1, 1, 0, 1, 3075, 0, 1, 99],
  };
  expect(placementWarning(unknownMethod)).toMatch(/ogr2ogr -a_srs/);
  expect(collectionStart(groundOf(unknownMethod))).toContain('LOCAL_CS');
  const inLine = [0, 1, 2].flatMap((step) => [step, step, 0, step, step, 0]);
  expect(placementWarning({ tiepoints: inLine })).toMatch(/pixel coordinates/);
  expect(placementWarning(undefined)).toBeUndefined();
});
