import { readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, it } from 'vitest';
import { georeferenceFrom } from '../../../src/core/geo/georeference.js';
import { groundOf } from '../../../src/core/geo/ground.js';
import { seededRandom } from '../../../src/core/random.js';
import { checkOutputs } from '../../../src/pipeline/outputs/outputs.js';
import { describeNeeding, pythonWith } from '../../support/needs.js';
import { askPython, featuresOf, labellingOf, labelsOf, patches, sourceOf, written } from './support.js';

/** Few values give nested holes, pieces that meet at corners, and regions in several parts. */
function speckled(shape, choices, seed) {
  const random = seededRandom(seed);
  const length = shape.width * shape.height * shape.frames;
  return labellingOf(
    shape,
    Array.from({ length }, () => choices[Math.floor(random() * choices.length)]),
  );
}

const bent = [0, 5, 9].flatMap((x) =>
  [0, 4, 9].flatMap((y) => [x, y, 0, 50 + x + 0.02 * y * y, 20 - y + 0.03 * x * y, 0]),
);
const georeferences = [
  undefined,
  { pixelScale: [0.3, 0.7, 0], tiepoints: [0, 0, 0, 500_000.1, 4e6, 0] },
  { transformation: [0.31, 0.17, 0, 1e5, 0.13, -0.29, 0, 2e6, 0, 0, 0, 0, 0, 0, 0, 1] },
  { tiepoints: bent },
];
const small = georeferences.flatMap((georeference, seed) => [
  speckled({ width: 9, height: 8, frames: 8, georeference }, [0, 1, 1], seed),
  speckled({ width: 8, height: 9, frames: 8, georeference }, [1, 1, 2], seed),
  speckled({ width: 1 + seed, height: 7, frames: 10, georeference }, [0, 1, 1, 1, 2, 3], seed),
]);
/** Across the sides of chunks, and up to the very end of one. */
const WIDE = { width: 512, height: 270 };

const polygonsIn = ({ geometry: { type, coordinates } }) => (type === 'Polygon' ? [coordinates] : coordinates);
const segmentsOf = (ring) => ring.slice(1).map((end, at) => [ring[at], end]);
const encloses = (ring, [x, y]) =>
  segmentsOf(ring).filter(([[x0, y0], [x1, y1]]) => y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0))
    .length %
    2 ===
  1;
const signedArea = (ring) =>
  segmentsOf(ring.map(([x, y]) => [x - ring[0][0], y - ring[0][1]])).reduce(
    (sum, [a, b]) => sum + a[0] * b[1] - b[0] * a[1],
    0,
  ) / 2;

function unsharedSides(features, { width, height }) {
  const sides = features.flatMap(polygonsIn).flat().flatMap(segmentsOf);
  const known = new Set(sides.map(String));
  const onBorder = ([a, b]) => [width, height].some((end, axis) => a[axis] === b[axis] && a[axis] % end === 0);
  return sides.filter(([a, b]) => !onBorder([a, b]) && !known.has(String([b, a])));
}

function distanceToSide([x, y], [[x0, y0], [x1, y1]]) {
  const along = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2);
  const share = Math.min(1, Math.max(0, along));
  return Math.hypot(x - x0 - share * (x1 - x0), y - y0 - share * (y1 - y0));
}

it('each pixel lies in the polygon of its region and in no other; shells run anticlockwise and holes clockwise', async () => {
  for (const labelling of small) {
    const { width, height, georeference } = labelling.grid;
    const ground = groundOf(georeference);
    const features = await featuresOf(labelling);
    const found = [...labelsOf(labelling)].map((_, at) => {
      const [x, y] = [(at % width) + 0.5, (Math.floor(at / width) % height) + 0.5];
      const centre = ground?.place(x, y) ?? [x, y];
      const inside = ([shell, ...holes]) => encloses(shell, centre) && !holes.some((hole) => encloses(hole, centre));
      return features
        .filter(({ properties }) => properties.frame === Math.floor(at / width / height))
        .flatMap((feature) =>
          polygonsIn(feature)
            .filter(inside)
            .map(() => feature.properties.label),
        );
    });
    expect(found).toEqual([...labelsOf(labelling)].map((label) => (label ? [label] : [])));
    const wrong = features
      .flatMap(polygonsIn)
      .filter((rings) => rings.some((ring, at) => signedArea(ring) > 0 === at > 0));
    expect(wrong).toEqual([]);
  }
});

it('the two sides of a contour have the very same vertices, and simplified ones stay within the tolerance', async () => {
  const labelling = labellingOf(
    WIDE,
    patches(WIDE, { side: 30, kinds: 999, specks: 0.001 }).map((value) => value + 1),
  );
  const exact = await featuresOf(labelling);
  expect(unsharedSides(exact, WIDE)).toEqual([]);
  const areaOf = (feature) =>
    polygonsIn(feature)
      .flat()
      .reduce((sum, ring) => sum + signedArea(ring), 0);
  expect(exact.map(areaOf)).toEqual(exact.map(({ properties }) => properties.pixels));

  const ringsIn = (features) => features.flatMap(polygonsIn).flat();
  for (const simplify of [1, 4]) {
    const simple = await featuresOf(labelling, { simplify });
    expect(unsharedSides(simple, WIDE)).toEqual([]);
    expect(ringsIn(simple).flat().length).toBeLessThan(ringsIn(exact).flat().length / 2);
    const sides = ringsIn(simple).map(segmentsOf);
    const isNear = (point, ring) => sides[ring].some((side) => distanceToSide(point, side) <= simplify + 1e-9);
    expect(ringsIn(exact).flatMap((points, ring) => points.filter((point) => !isNear(point, ring)))).toEqual([]);
  }
});

it('makes a staircase one straight line, wherever it crosses the side of a chunk', async () => {
  const shape = { width: 300, height: 300 };
  const values = Array.from({ length: 300 * 300 }, (_, at) => (at % 300 >= Math.floor(at / 300) ? 1 : 2));
  const [, lower] = await featuresOf(labellingOf(shape, values), { simplify: 1 });
  expect(lower.geometry.coordinates[0].slice(1).sort()).toEqual([
    [0, 1],
    [0, 300],
    [299, 300],
  ]);
});

it('shares the vertices of a long zigzag that it cannot straighten', async () => {
  const shape = { width: 900, height: 4 };
  const values = Array.from({ length: 3600 }, (_, at) => (Math.floor(at / 900) > (at % 7 < 2 ? 0 : 2) ? 1 : 2));
  const features = await featuresOf(labellingOf(shape, values), { simplify: 1 });
  expect(features[0].geometry.coordinates[0].length).toBeGreaterThan(200);
  expect(unsharedSides(features, shape)).toEqual([]);
});

it('refuses more columns than a GeoPackage holds, from the headers alone', async () => {
  const shape = { width: 2, height: 1 };
  const measured = sourceOf(shape, new Uint8Array(2 * 500));
  await expect(checkOutputs(measured, { polygons: 'p.gpkg' }, { measured })).rejects.toThrow(/‘measure’/);
  await checkOutputs(measured, { polygons: 'p.geojson' }, { measured });
});

const python = pythonWith('osgeo.ogr');
describeNeeding('Python with GDAL', python, 'OGR', () => {
  it('finds all polygons valid and none overlapping, however far they are simplified', async () => {
    const shape = { width: 40, height: 30, frames: 6 };
    const ragged = [3, 5, 50].map((kinds) => labellingOf(shape, patches(shape, { side: 5, kinds, seed: kinds })));
    const paths = [];
    for (const labelling of [...small, ...ragged])
      for (const simplify of labelling.grid.georeference?.tiepoints === bent ? [0] : [0, 0.8, 20])
        paths.push((await written(labelling, { polygons: 'p.geojson' }, { simplify })).polygons);
    const frames = askPython(python, 'coverage', paths);
    expect(frames.length).toBeGreaterThan(300);
    expect(frames).toEqual(frames.map(([, sum]) => [0, sum, expect.closeTo(sum, 5)]));
  });

  // The larger one has large pages, and an index that is packed in two batches.
  it.each([100, 500])(
    'reads a GeoPackage of %i rows of pixels with its system, typed columns and an index that it can search and edit',
    async (height) => {
      const { georeference } = await georeferenceFrom({ transform: [500000, 10, 0, 4100000, 0, -10], crs: 32633 });
      const shape = { width: 120, height, georeference };
      const values = Array.from({ length: 120 * height }, (_, at) => (at % 120 < 4 ? 1 : 1 + (at >> 2)));
      const labelling = labellingOf(shape, values);
      const measured = sourceOf(shape, Uint16Array.from(values), {
        bandFacts: [{ name: 'it’s "red"', nodata: values[12 * 120 + 4] }],
      });
      const { polygons } = await written(labelling, { polygons: 'p.gpkg' }, { measured });
      expect(readdirSync(dirname(polygons))).toEqual(['p.gpkg']);
      expect(readFileSync(polygons).toString('latin1', 68, 72)).toBe('GPKG');

      const { features, ...layer } = askPython(python, 'geopackage', [polygons, [500005, 4099805, 500095, 4099895]]);
      const inBox = ({ properties: p }) => p.x_min <= 9 && p.y_max >= 10 && p.y_min <= 19;
      const expected = (await featuresOf(labelling, { measured })).filter(inBox);
      expect(features.map(({ properties }) => properties)).toEqual(expected.map(({ properties }) => properties));
      expect(features.filter(({ properties }) => properties.band1_mean === null)).toHaveLength(1);
      expect(features.map(polygonsIn)).toEqual(expected.map(polygonsIn));
      expect(layer).toMatchObject({
        soundness: ['ok', 'ok'],
        code: '32633',
        extent: [500000, 501200, 4100000 - 10 * height, 4100000],
        indexed: true,
        count: labelling.counts[0],
        left: labelling.counts[0] - expected.length,
        types: { label: 'Integer64', area: 'Real', unit: 'String', band1_max: 'Integer64', touches_border: 'Boolean' },
      });
    },
  );
});
