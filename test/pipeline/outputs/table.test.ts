import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { georeferenceFrom } from '../../../src/core/geo/georeference.js';
import { seededRandom } from '../../../src/core/random.js';
import { allocate, SAMPLE_TYPES } from '../../../src/core/raster/samples.js';
import { csvText } from '../../../src/core/regions/csv.js';
import { measureRows } from '../../../src/pipeline/outputs/measure.js';
import { describeNeeding, pythonWith } from '../../support/needs.js';
import { inlineContext } from '../../support/results.js';
import { askPython, labellingOf, labelsOf, patches, sourceOf, written } from './support.js';

const rowsOf = (labelling, measured?) => measureRows(labelling, { measured }, inlineContext());
const csvOf = async (labelling, measured?) =>
  readFileSync((await written(labelling, { table: 't.csv' }, { measured })).table, 'utf8');
const near = (value) => expect.closeTo(value, 9 - Math.log10(1 + Math.abs(value)));
const sum = (values) => values.reduce((a, b) => a + b, 0);

const SQUARE = { width: 2, height: 2 };
/** Each is more than one cell along every axis. */
const PLANE = { width: 520, height: 70 };
const VOLUME = { width: 70, height: 66, depth: 10 };

function pixelsByRegion(labelling) {
  const regions = Array.from({ length: labelling.counts[0] + 1 }, () => []);
  for (const [at, label] of labelsOf(labelling).entries()) regions[label].push(at);
  return regions.slice(1);
}

it.each([PLANE, VOLUME])('places each region of %j, and finds what it touches', async (shape) => {
  const labelling = labellingOf(shape, patches(shape, { side: 9, kinds: 200, specks: 0 }));
  const { width, height, depth } = labelling.grid;
  const axes = [['x', 1, width], ['y', width, height], ...(depth > 1 ? [['z', width * height, depth]] : [])];
  const labels = labelsOf(labelling);
  const expected = pixelsByRegion(labelling).map((pixels, index) => {
    const row = { label: index + 1, pixels: pixels.length, touches_border: false, touches_mask: false };
    let faces = 0;
    for (const [name, step, end] of axes) {
      const places = pixels.map((at) => Math.floor(at / step) % end);
      Object.assign(row, { [`${name}_min`]: Math.min(...places), [`${name}_max`]: Math.max(...places) });
      row[`${name}_centroid`] = sum(places) / pixels.length;
      const beside = pixels.flatMap((at, i) =>
        [-1, 1].map((d) => (places[i] + d < 0 || places[i] + d === end ? -1 : labels[at + d * step])),
      );
      row.touches_border ||= beside.includes(-1);
      row.touches_mask ||= beside.includes(0);
      faces += beside.filter((label) => label !== index + 1).length;
    }
    return depth > 1 ? { ...row, surface: faces } : row;
  });
  expect(await rowsOf(labelling)).toMatchObject(expected);
});

it.each(SAMPLE_TYPES)('gives the statistics of %s, without the nodata samples of each band', async (type) => {
  const labelling = labellingOf(PLANE, patches(PLANE, { side: 40, kinds: 12 }));
  const random = seededRandom(2);
  const count = labelsOf(labelling).length;
  const data = allocate(type, 2 * count).map(() => (random() < 0.1 ? 7 : (random() - 0.5) * 2 ** 33));
  if (type[0] === 'f') data.fill(Number.NaN, 300, 900);
  const rows = await rowsOf(labelling, sourceOf(PLANE, data, { bandFacts: [{}, { nodata: 7 }] }));
  const expected = pixelsByRegion(labelling).map((pixels) =>
    [0, 1].map((band) => {
      const values = pixels.map((at) => data[band * count + at]).filter((v) => !Number.isNaN(v) && !(band && v === 7));
      const mean = sum(values) / values.length;
      const std = Math.sqrt(sum(values.map((value) => (value - mean) ** 2)) / values.length);
      return [Math.min(...values), Math.max(...values), near(mean), near(std)];
    }),
  );
  const statistics = (row, band) => ['min', 'max', 'mean', 'std'].map((name) => row[`band${band}_${name}`]);
  expect(rows.map((row) => [statistics(row, 1), statistics(row, 2)])).toEqual(expected);
});

it('finds a small deviation from a large mean, across cells', async () => {
  const shape = { width: 600, height: 1 };
  const data = Float64Array.from({ length: 600 }, (_, x) => 1e12 + Math.floor(x / 200) - 1);
  const [row] = await rowsOf(labellingOf(shape, Array(600).fill(1)), sourceOf(shape, data));
  expect([row.band1_mean, row.band1_std]).toEqual([1e12, expect.closeTo(Math.sqrt(2 / 3), 12)]);
});

it('leaves a pixel out of all bands if an alpha masks it, but not for the sake of one band', async () => {
  const data = Float32Array.of(1, 2, 6, 5, 10, Number.NaN, 90, Number.NaN);
  const rows = await rowsOf(
    labellingOf(SQUARE, [1, 1, 1, 2]),
    sourceOf(SQUARE, data, { mask: Uint8Array.of(1, 0, 0, 0) }),
  );
  expect(rows.map((row) => [row.band1_mean, row.band2_mean])).toEqual([
    [1.5, 10],
    [5, null],
  ]);
});

it('tells the mask from the ground between objects', async () => {
  const shape = { width: 5, height: 1 };
  const source = sourceOf(shape, new Uint8Array(5), { mask: Uint8Array.of(1, 1, 1, 1, 0) });
  const rows = await rowsOf(labellingOf(shape, [1, 0, 0, 2, 0], { ground: true }), source);
  expect(rows.map((row) => row.touches_mask)).toEqual([false, true]);
});

it('puts new columns after the released ones, with areas in the unit of the spacing and values after the scale', async () => {
  const shape = { ...SQUARE, spacing: { x: 0.2, y: 0.2, unit: 'µm' } };
  const bandFacts = [{ name: 'red', scale: -0.5, offset: 1, nodata: 9 }];
  const text = await csvOf(labellingOf(shape, [1, 1, 2, 2]), sourceOf(shape, Uint8Array.of(2, 6, 9, 9), { bandFacts }));
  expect(text.split('\n')).toEqual([
    'label,pixels,area,unit,x_min,y_min,x_max,y_max,x_centroid,y_centroid,band1_min,band1_max,band1_mean,band1_std,' +
      'perimeter,axis_major_length,axis_minor_length,orientation,eccentricity,touches_border,touches_mask,' +
      'band1_name,band1_scaled_min,band1_scaled_max,band1_scaled_mean,band1_scaled_std',
    `1,2,0.08,"µm²",0,0,1,0,0.5,0,2,6,4,2,0,2,0,${Math.PI / 2},1,1,0,"red",-2,0,-1,1`,
    `2,2,0.08,"µm²",0,1,1,1,0.5,1,,,,,0,2,0,${Math.PI / 2},1,1,0,"red",,,,`,
    '',
  ]);
});

it('measures a volume with the shape of its voxels, and gives it no size without a depth', async () => {
  const shape = { width: 2, height: 1, depth: 2, spacing: { x: 0.1, y: 0.2, z: 3, unit: 'µm' } };
  const [row] = await rowsOf(labellingOf(shape, [1, 1, 1, 1]));
  const axes = { axis_major_length: near(30 * 5 ** 0.5), axis_middle_length: near(5 ** 0.5), axis_minor_length: 0 };
  expect(row).toMatchObject({ volume: 0.24, unit: 'µm³', surface: 2 * (2 * 2 + 2 * 60 + 2 * 60), ...axes });
  const [plain] = await rowsOf(labellingOf({ ...shape, spacing: { ...shape.spacing, z: undefined } }, [1, 1, 1, 1]));
  expect(plain).not.toHaveProperty('volume');
});

it('gives the area on the ground beside that on a Mercator map', async () => {
  const { georeference } = await georeferenceFrom({ transform: [0, 10, 0, 8399737.89, 0, -10], crs: 3857 });
  const [row] = await rowsOf(labellingOf({ width: 50, height: 1, georeference }, Array(50).fill(1)));
  // At 60° north: cos²φ (1 − e²) ÷ (1 − e² sin²φ)².
  const e2 = 0.00669438;
  expect([row.area, row.ground_area]).toEqual([5000, expect.closeTo((1250 * (1 - e2)) / (1 - 0.75 * e2) ** 2, 1)]);
});

it('names regions by their markers, and drops one that has none', async () => {
  const labelling = labellingOf(SQUARE, [1, 2, 3, 3], { markers: { 0: Uint32Array.of(0, 70, 0, 5) } });
  const names = async (more) => (await rowsOf({ ...labelling, ...more })).map(({ label, marker }) => [label, marker]);
  expect(await names({})).toEqual([
    [1, 70],
    [2, 0],
    [3, 5],
  ]);
  expect(await names({ namedByMarkers: true })).toEqual([
    [70, 70],
    [5, 5],
  ]);
});

it('writes only the header when all is masked', async () => {
  expect(await csvOf(labellingOf(SQUARE, [0, 0, 0, 0]))).toMatch(/^label,pixels,[^\n]*\n$/);
});

it('lets no text start a formula, whichever separator a spreadsheet expects', () => {
  expect(csvText('=1,"a"')).toBe(`"'=1,""a"""`);
  expect(csvText('near-infrared + red')).toBe('"near-infrared + red"');
  for (const separator of ',;|\t\n')
    for (const start of ['=', '+', '-', '@', ' =', '"='])
      for (const cell of csvText(`${start}1${separator}${start}2`).split(separator)) expect(cell).toMatch(/^"?'/);
});

const python = pythonWith('skimage');
describeNeeding('Python with scikit-image', python, 'regionprops', () => {
  it('finds the same shapes', async () => {
    const labellings = [
      labellingOf(PLANE, patches(PLANE, { side: 20, kinds: 300 })),
      labellingOf({ width: 30, height: 20 }, patches({ width: 30, height: 20 }, { side: 2, kinds: 90, specks: 0.4 })),
      labellingOf(VOLUME, patches(VOLUME, { side: 30, kinds: 9 })),
    ];
    const told = labellings.map((each) => [
      [each.grid.depth, each.grid.height, each.grid.width].filter((side) => side > 1),
      [...labelsOf(each)],
    ]);
    for (const [index, regions] of askPython(python, 'shapes', told).entries()) {
      const rows = await rowsOf(labellings[index]);
      for (const [region, { orientation, ...lengths }] of regions.entries()) {
        for (const [name, value] of Object.entries(lengths)) expect(rows[region][name], name).toBeCloseTo(value, 5);
        // Its versions disagree on the sign at exactly 45°, and a line has two directions.
        if (Math.abs(Math.abs(orientation) - Math.PI / 4) > 1e-9)
          expect(Math.sin(rows[region].orientation - orientation) * lengths.eccentricity).toBeCloseTo(0, 5);
      }
    }
  });
});
