import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { crsOf, geoJsonName } from '../../../src/core/geo/crs.js';
import { geoKeyTags, readGeoKeys } from '../../../src/core/geo/geokeys.js';
import { georeferenceFrom } from '../../../src/core/geo/georeference.js';
import { groundOf } from '../../../src/core/geo/ground.js';
import { groundAreaAt, groundAreasOf } from '../../../src/core/geo/ground-area.js';
import { pixelLocator, placesApart } from '../../../src/core/geo/locate.js';
import { pixelSizeOf } from '../../../src/core/regions/pixel-size.js';
import { openSource } from '../../../src/io/read/open.js';
import { writeRaster } from '../../../src/io/write/whole.js';
import { ROOT, temporaryFolder } from '../../support/cli.js';
import { describeNeeding, pythonWith } from '../../support/needs.js';
import { inlineContext } from '../../support/results.js';

const python = pythonWith('osgeo.gdal', 'tifffile');
const gdal = (argument, input?) =>
  JSON.parse(execFileSync(python, [join(ROOT, 'test/core/geo/placement.py'), argument], { input, encoding: 'utf8' }));
const SHAPE = { width: 40, height: 30, depth: 1 };
const UTM = { transform: [500000, 10, 0, 4100000, 0, -10], crs: 32633 };
const placed = async (given, shape = SHAPE) => ({ ...shape, ...(await georeferenceFrom(given)) });

async function writeTiff(georeference) {
  const path = join(temporaryFolder(), 'out.tif');
  const layout = { ...SHAPE, frames: 1, bands: 1, type: 'u8', georeference };
  await writeRaster(path, layout, () => new Uint8Array(1200), { format: 'tiff', compression: 'none' }, inlineContext());
  return path;
}

/** The cases where GDAL puts a point more than a centimetre from where it puts the source's. */
function misplaced(asked) {
  const shifts = gdal('check', JSON.stringify(asked.map(([{ path, corner }, ours]) => ({ path, corner, ours }))));
  return asked.map(([{ crs }], at) => [crs, shifts[at]]).filter(([, shift]) => !(shift < 0.01));
}

describeNeeding('Python with GDAL and tifffile', python, 'GeoTIFFs in a hundred coordinate systems', () => {
  let [cases, exact] = [[], []];
  beforeAll(async () => {
    cases = await Promise.all(
      gdal(temporaryFolder()).map(async (told) => ({ ...told, source: await openSource(told.path) })),
    );
    exact = cases.filter((told) => told.exact);
  });

  it('have their pixels where GDAL has them, and find them again', async () => {
    for (const { source, corner, path } of cases) {
      expect(groundOf(source.georeference).place(7, 21), path).toEqual(corner.map((value) => expect.closeTo(value, 8)));
      const { toPixel } = await pixelLocator(source.georeference);
      expect(toPixel(...corner), path).toEqual([expect.closeTo(7, 5), expect.closeTo(21, 5)]);
    }
  });

  it('have pixels of the area that GDAL measures, on the map and on the ground', async () => {
    for (const { source, area, ground, crs } of exact) {
      // Longitudes and latitudes on a rare datum are measured on WGS 84, which is within 0.01%.
      const { size, unit } = pixelSizeOf(source, source);
      expect
        .soft([unit, (typeof size === 'number' ? size : size(7.5, 21.5)) / area], crs)
        .toEqual(['m²', expect.closeTo(1, 3.5)]);
      const warnings = [];
      const areas = await groundAreasOf(source, (text) => warnings.push(text));
      expect.soft(warnings, crs).toEqual([]);
      if (areas) expect.soft(groundAreaAt(areas, 7.5, 21.5) / ground, crs).toBeCloseTo(1, 3);
      else expect.soft(area / ground, crs).toBeCloseTo(1, 2);
    }
  });

  it('give polygons that GDAL puts where the source is, or no system and a warning', async () => {
    const asked = [];
    for (const told of cases) {
      const crs = await crsOf(told.source.georeference);
      if (!told.exact) expect.soft(crs, told.crs).toEqual({ warning: expect.stringContaining('-a_srs') });
      else expect.soft(crs.warning, told.crs).toBeUndefined();
      for (const name of new Set([geoJsonName(crs), crs.wkt].filter(Boolean)))
        if (!crs.code || name !== crs.wkt || crs.code === 3857 || crs.code === 32633)
          asked.push([
            told,
            JSON.stringify({ type: 'FeatureCollection', crs: { type: 'name', properties: { name } }, features: [] }),
          ]);
    }
    expect(asked.length).toBeGreaterThan(90);
    expect(misplaced(asked)).toEqual([]);
  });

  it('find the pixel of a longitude and latitude, unless they warn of the datum', async () => {
    let found = 0;
    for (const { source, degrees, crs, area } of exact) {
      const locator = await pixelLocator(source.georeference, 'urn:ogc:def:crs:OGC:1.3:CRS84');
      const [column, row] = locator.toPixel(...degrees);
      const metres = Math.hypot(column - 7, row - 21) * Math.sqrt(area);
      expect.soft(metres, crs).toBeLessThan(locator.warning ? 1000 : 3);
      if (!locator.warning) found++;
    }
    expect(found).toBeGreaterThan(30);
  });

  it('are made again from a geotransform and well-known text', async () => {
    const asked = [];
    for (const [index, told] of exact.filter(({ transform }) => transform).entries()) {
      const { georeference, warning } = await georeferenceFrom({ ...told, crs: told.texts[index % 2] });
      expect(warning).toBeUndefined();
      expect(groundOf(georeference).place(7, 21)).toEqual(told.corner.map((value) => expect.closeTo(value, 8)));
      const { size } = pixelSizeOf(SHAPE, { georeference });
      expect.soft((typeof size === 'number' ? size : size(7.5, 21.5)) / told.area, told.crs).toBeCloseTo(1, 3.5);
      if (index % 3 === 0) asked.push([told, await writeTiff(georeference)]);
    }
    expect(misplaced(asked)).toEqual([]);
  });
});

it('copies a citation in Latin-1 byte for byte, and reads the keys after it', async () => {
  const keys = new Map([
    [1024, [2]],
    [1026, 'r?gion ?lev?e'],
    [2049, 'GCS Name = Foo|Datum = Bar'],
    [2057, [6378000]],
  ]);
  const path = await writeTiff(geoKeyTags(keys));
  writeFileSync(path, readFileSync(path, 'latin1').replace('r?gion ?lev?e', 'région élevée'), 'latin1');
  const { georeference } = await openSource(path);
  expect(readGeoKeys(georeference)).toEqual(keys.set(1026, 'région élevée'));
  expect(readFileSync(await writeTiff(JSON.parse(JSON.stringify(georeference)))).equals(readFileSync(path))).toBe(true);
  expect(readGeoKeys(geoKeyTags(keys))).toEqual(keys);
});

describe('a placement in another form', () => {
  it.each([32633, 'EPSG:32633', 'urn:ogc:def:crs:EPSG::32633', 'http://www.opengis.net/def/crs/EPSG/0/32633', 7844])(
    'may name its system as %s',
    async (crs) =>
      expect((await crsOf((await placed({ crs })).georeference)).code).toBe(Number(/\d+$/.exec(String(crs))[0])),
  );

  it('keeps what it is not given, and warns of what it cannot use', async () => {
    const { georeference: base } = await placed(UTM);
    const moved = await georeferenceFrom({ transform: [5, 1, 0, 9, 0, -1] }, base);
    expect(moved.georeference).toEqual({ ...base, pixelScale: [1, 1, 0], tiepoints: [0, 0, 0, 5, 9, 0] });
    for (const given of [{ crs: 'PROJCS["cut short"' }, { crs: 1 }, { transform: [0, 0, 0, 0, 0, 0] }])
      expect(await georeferenceFrom(given, base)).toEqual({ georeference: base, warning: expect.any(String) });
  });
});

it('words both places of images that lie apart', async () => {
  const image = await placed(UTM);
  expect(await placesApart(image, await placed({ ...UTM, transform: UTM.transform.with(0, 500100) }))).toEqual([
    'from (500000, 4100000) to (500400, 4099700) in EPSG:32633',
    'from (500100, 4100000) to (500500, 4099700) in EPSG:32633',
  ]);
  expect(await placesApart(image, await placed({ ...UTM, crs: 32634 }))).toHaveLength(2);
  for (const other of [SHAPE, await placed({ ...UTM, crs: 25833 }), await placed({ transform: UTM.transform })])
    expect([await placesApart(image, other), await placesApart(other, image)]).toEqual([undefined, undefined]);
});

it('adds the pixels of a Web Mercator map of the world up to the area of that belt of WGS 84', async () => {
  const half = 20037508.342789244;
  const world = await placed(
    { transform: [-half, half / 128, 0, half, 0, -half / 128], crs: 3857 },
    { width: 256, height: 256, depth: 1 },
  );
  const areas = await groundAreasOf(world);
  let sum = 0;
  for (let at = 0; at < 256 * 256; at++) sum += groundAreaAt(areas, (at % 256) + 0.5, (at >> 8) + 0.5);
  // The whole ellipsoid, less two caps of 0.96 million km² beyond 85.05°.
  expect(sum / (510.0656e12 - 2 * 0.96e12)).toBeCloseTo(1, 3);
});

it('prefers a code to the text that ArcGIS puts beside it, as GDAL does', async () => {
  const wkt = 'PROJCS["own",UNIT["Meter",1]]';
  const keys = readGeoKeys((await placed({ crs: wkt })).georeference);
  expect(await crsOf(geoKeyTags(keys))).toEqual({ wkt });
  expect(await crsOf(geoKeyTags(keys.set(3072, [3857])))).toMatchObject({ code: 3857 });
});

it('puts points on an equidistant cylindrical map by the arc of the meridian, and warns that older programs do not', async () => {
  const { georeference } = await placed({ transform: [0, 1, 0, 0, 0, -1], crs: 4087 });
  const { toPixel, warning } = await pixelLocator(georeference, 4326);
  // The equator's arc to 30° E, and the meridian's to 50° N. On a sphere, the second is 5,565,975 m.
  expect(toPixel(30, 50)).toEqual([expect.closeTo(3339584.72, 1), expect.closeTo(-5540847.04, 1)]);
  expect(warning).toContain('used a sphere');
  expect((await pixelLocator(georeference, 4087)).warning).toBeUndefined();
  expect((await pixelLocator((await placed(UTM)).georeference, 4326)).warning).toBeUndefined();
});
