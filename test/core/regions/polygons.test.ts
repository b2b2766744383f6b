import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { groundOf } from '../../../src/core/geo/ground.js';
import { COLLECTION_END, collectionStart, printFeatures } from '../../../src/core/regions/geojson.js';
import { areaOf, countOf, renumbered } from '../../pipeline/cut/definitions.js';
import { describeNeeding, pythonWith } from '../../support/needs.js';

// Few values give nested holes, pieces that meet at corners, and regions in several parts.
const side = fc.integer({ min: 1, max: 9 });
const partitions = fc.sample(
  fc.tuple(side, side, fc.constantFrom([0, 1, 1], [1, 1, 2], [0, 1, 1, 1, 2, 3])).chain(([width, height, values]) =>
    fc.array(fc.constantFrom(...values), { minLength: width * height, maxLength: width * height }).map((list) => ({
      width,
      height,
      depth: 1,
      labels: Uint32Array.from(renumbered(list)),
      regions: countOf(list),
    })),
  ),
  { seed: 6, numRuns: 300 },
);

const bent = [0, 5, 9].flatMap((x) =>
  [0, 4, 9].flatMap((y) => [x, y, 0, 50 + x + 0.02 * y * y, 20 - y + 0.03 * x * y, 0]),
);
const grounds = [
  undefined,
  groundOf({ pixelScale: [0.3, 0.7, 0], tiepoints: [0, 0, 0, 500_000.1, 4e6, 0] }),
  groundOf({ transformation: [0.31, 0.17, 0, 1e5, 0.13, -0.29, 0, 2e6, 0, 0, 0, 0, 0, 0, 0, 1] }),
  groundOf({ tiepoints: bent }),
];

function collection(partition, ground) {
  const parts = [collectionStart(ground)];
  printFeatures(partition, ground, { label: (label) => label }, (text) => parts.push(text));
  return JSON.parse(parts.join('') + COLLECTION_END);
}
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

it('each pixel lies in the polygon of its region and in no other; shells run anticlockwise and holes clockwise', () => {
  for (const [index, partition] of partitions.entries()) {
    const ground = grounds[index % grounds.length];
    const { features } = collection(partition, ground);
    const found = [...partition.labels].map((_, at) => {
      const [x, y] = [(at % partition.width) + 0.5, Math.floor(at / partition.width) + 0.5];
      const centre = ground?.place(x, y) ?? [x, y];
      const inside = ([shell, ...holes]) => encloses(shell, centre) && !holes.some((hole) => encloses(hole, centre));
      return features.flatMap((feature) =>
        polygonsIn(feature)
          .filter(inside)
          .map(() => feature.properties.label),
      );
    });
    expect(found).toEqual([...partition.labels].map((label) => (label ? [label] : [])));
    for (const rings of features.flatMap(polygonsIn))
      expect(rings.map((ring) => Math.sign(signedArea(ring)))).toEqual(rings.map((_, at) => (at ? -1 : 1)));
  }
});

it('the two sides of a contour have the very same vertices', () => {
  for (const partition of partitions.filter(({ labels }) => !labels.includes(0))) {
    const segments = collection(partition, undefined).features.flatMap(polygonsIn).flat().flatMap(segmentsOf);
    const known = new Set(segments.map(String));
    const onBorder = ([a, b]) =>
      [partition.width, partition.height].some((end, axis) => a[axis] === b[axis] && a[axis] % end === 0);
    expect(segments.filter(([a, b]) => !onBorder([a, b]) && !known.has(String([b, a])))).toEqual([]);
  }
});

const python = pythonWith('osgeo.ogr');
describeNeeding('Python with GDAL', python, 'GEOS', () => {
  it('finds every polygon valid, and of the right area', () => {
    const features = grounds.flatMap((ground) =>
      partitions.flatMap((partition) =>
        collection(partition, ground).features.map(({ geometry, properties }) => ({
          geometry,
          area: ground ? undefined : areaOf(partition.labels, properties.label),
        })),
      ),
    );
    const script = `import json, sys
from osgeo import ogr
shapes = [ogr.CreateGeometryFromJson(json.dumps(f['geometry'])) for f in json.load(sys.stdin)]
print(json.dumps([[shape.IsValid(), shape.Area()] for shape in shapes]))`;
    const verdicts = JSON.parse(
      execFileSync(python, ['-c', script], { input: JSON.stringify(features), encoding: 'utf8' }),
    );
    expect(verdicts).toEqual(features.map(({ area }) => [true, area ?? expect.any(Number)]));
  });
});
