import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { cut, hierarchy, open, read } from '../../../src/api/index.js';
import { seededRandom } from '../../../src/core/random.js';
import { writeRaster } from '../../../src/io/write/whole.js';
import { openWeights, weightsEdges } from '../../../src/pipeline/hierarchy/weights.js';
import { readPrepared, smoothingWarning } from '../../../src/pipeline/prepare.js';
import { openMarkers } from '../../../src/pipeline/seeds/markers.js';
import { cutBySeeds } from '../../../src/pipeline/seeds/seeds.js';
import { gridOf } from '../../../src/pipeline/values/grid.js';
import { loadArray, saveArray } from '../../support/arrays.js';
import { temporaryFolder, ultrashed } from '../../support/cli.js';
import { inlineContext } from '../../support/results.js';
import { renumbered } from '../cut/definitions.js';
import { atomsOf, balls, described, draw, spread } from '../find/scenes.js';

const folder = temporaryFolder();
let files = 0;
function saved(extension, text) {
  const path = join(folder, `${files++}.${extension}`);
  writeFileSync(path, text);
  return path;
}

/** Pixels of 10 m in UTM zone 33. */
const placedAt = (east) => ({
  pixelScale: [10, 10, 0],
  tiepoints: [0, 0, 0, east, 4_100_000, 0],
  keyDirectory: [1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 32_633],
});
const plane = (more = {}) => gridOf({ path: 'image', width: 50, height: 30, depth: 1, frames: 1, ...more }, 4);
const MAP = plane({ georeference: placedAt(500_000) });

async function tiff(source) {
  const path = saved('tif', '');
  await writeRaster(
    path,
    { ...source, kind: 'pixels' },
    () => source.storage.data,
    { format: 'tiff', compression: 'none' },
    inlineContext(),
  );
  return path;
}

async function seeded(source, find, given, options = {}, context = inlineContext()) {
  const atoms = await atomsOf(source, find);
  const warnings = [];
  const labelling = await cutBySeeds({ atoms }, await openMarkers(given, atoms.grid), options, {
    ...context,
    onWarning: (text) => warnings.push(text),
  });
  return { ...(await described(labelling)), labelling, warnings };
}

describe('seeds share', () => {
  it.each([
    [
      'discs side by side',
      [70, 50, 1],
      [
        [25, 25, 0],
        [45, 25, 0],
      ],
    ],
    [
      'discs on a slant',
      [60, 60, 1],
      [
        [22, 22, 0],
        [37, 37, 0],
      ],
    ],
    [
      'balls',
      [44, 44, 44],
      [
        [16, 16, 16],
        [27, 27, 27],
      ],
    ],
  ])('equal %s that touch, in any hierarchy', async (_, [width, height, depth], centres) => {
    const { storage } = draw([width, height, depth], balls(centres.map((centre) => [...centre, 12])), {
      Type: Uint8Array,
    });
    const image = { data: storage.data, width, height, depth };
    const markers = centres.map(([x, y, z]) => ({ x, y, z }));
    for (const options of [{ map: 'w2' }, { map: 'volume' }, { map: 'merge' }, { find: 'objects' }]) {
      const { data } = await read(
        await cut(await hierarchy(await open(image), { ...options, threads: 1 }), { markers, threads: 1 }),
      );
      const areas = [1, 2].map((label) => data.filter((other, at) => other === label && image.data[at]).length);
      expect(spread(areas), JSON.stringify(options)).toBeLessThan(0.15);
    }
  });

  it('a plateau between two steps, from the command line', () => {
    saveArray(join(folder, 'row.npy'), Uint8Array.of(0, 9, 9, 9, 9, 9, 9, 0), [1, 8]);
    const markers = saved('csv', 'label,x,y\n70,0,0\n5,7,0\n');
    const { stderr } = ultrashed([
      'run',
      join(folder, 'row.npy'),
      '--out',
      join(folder, 'out'),
      '--format',
      'npy',
      '--markers',
      markers,
      '--marker-labels',
      '--quiet',
    ]);
    expect(stderr).toBe('');
    expect([...loadArray(join(folder, 'out/row.npy/labels.npy')).data]).toEqual([70, 70, 70, 70, 5, 5, 5, 5]);
  });

  it('one atom that spans many chunks, each taking the pixels that are nearest', async () => {
    const random = seededRandom(2);
    const points = Array.from({ length: 12 }, () => ({ x: Math.floor(600 * random()), y: Math.floor(300 * random()) }));
    const flat = draw([600, 300], () => 7);
    const { labels, labelling } = await seeded(flat, { find: 'cells' }, points, {}, inlineContext({ streamed: true }));
    const steps = ({ x, y }, at) => Math.abs(x - (at % 600)) + Math.abs(y - Math.floor(at / 600));
    const isNearest = (label, at) =>
      points.every((point) => steps(point, at) >= steps(points[labelling.markers[0][label] - 1], at));
    expect(labels.every(isNearest)).toBe(true);
    expect([...labels]).toEqual(renumbered([...labels]));
  });

  it('an atom only between those that get enough of it', async () => {
    const points = [0, 2, 49].map((x) => ({ x, y: 0 }));
    const flat = draw([50, 4], () => 7);
    expect((await seeded(flat, { find: 'cells' }, points)).areas).toEqual([8, 96, 96]);
    expect((await seeded(flat, { find: 'cells' }, points, { minArea: 20 })).areas).toEqual([104, 96]);
  });
});

describe('crowns on a height model', () => {
  const crown = (x, y, top, radius, height) => height * (1 - Math.hypot(x - top, y - 15) / radius);
  const heightAt = (x, y) => Math.max(0, crown(x, y, 15, 13, 20), crown(x, y, 32, 11, 16));
  const model = draw([50, 30], heightAt, { georeference: MAP.georeference, mask: (x, y) => heightAt(x, y) > 2 });
  const point = (coordinates) => ({ type: 'Feature', properties: {}, geometry: { type: 'Point', coordinates } });
  const collection = (...points) => JSON.stringify({ type: 'FeatureCollection', features: points.map(point) });

  it.each([
    ['pixels', 'csv', 'x,y\n15,15\n32,15\n'],
    ['map coordinates', 'csv', 'X;Y\n500155,0;4099845,0\n500325,0;4099845,0\n'],
    ['GeoJSON', 'geojson', collection([500_155, 4_099_845], [500_325, 4_099_845])],
    ['degrees', 'geojson', collection([15.001743, 37.044825], [15.003655, 37.044825])],
  ])('grow from treetops in %s, and meet in the valley', async (_, extension, text) => {
    const { labels, warnings } = await seeded(model, { find: 'cells', invert: true }, saved(extension, text));
    const truth = (x, y) => (heightAt(x, y) <= 2 ? 0 : crown(x, y, 15, 13, 20) > crown(x, y, 32, 11, 16) ? 1 : 2);
    expect(labels.filter((label, at) => label !== truth(at % 50, Math.floor(at / 50))).length).toBeLessThan(12);
    expect(warnings).toEqual([]);
  });
});

describe('markers', () => {
  const discs = draw([90, 30], balls([15, 45, 75].map((x) => [x, 15, 0, 9])));

  it('in an image are blobs, or values that may lie in pieces', async () => {
    const marks = (values) =>
      draw([90, 30], (x, y) => (y === 15 && x % 30 >= 12 && x % 30 < 18 ? values[Math.floor(x / 30)] : 0), {
        Type: Uint8Array,
      });
    const blobs = await seeded(discs, { find: 'objects' }, marks([9, 9, 9]), { markerLabels: true });
    expect([blobs.areas.length, blobs.labelling.namedByMarkers, blobs.warnings]).toEqual([
      3,
      false,
      [expect.stringContaining('one value')],
    ]);
    const pieces = await seeded(discs, { find: 'objects' }, marks([9, 4, 9]));
    expect([15, 45, 75].map((x) => pieces.at(x, 15))).toEqual([1, 2, 1]);
    expect([...pieces.labelling.markers[0]]).toEqual([0, 9, 4]);
  });

  it('that are of no use are counted', async () => {
    const points = [
      [15, 15],
      [15, 15],
      [30, 2],
      [300, 2],
    ].map(([x, y]) => ({ x, y }));
    const { areas, warnings } = await seeded(discs, { find: 'objects' }, points);
    expect(areas).toHaveLength(3);
    expect(warnings.join('\n')).toMatch(
      /1 of the 4 points lie outside.*\n1 of the points share.*\n1 of the markers lies on no object; no marker reaches 2/,
    );
    await expect(seeded(discs, { find: 'objects' }, [{ x: 30, y: 2 }])).rejects.toThrow('no marker lies on an object');
  });

  it('and weights that lie elsewhere are refused, with both places', async () => {
    const at = (east) => tiff(draw([50, 30], () => 1, { georeference: placedAt(east) }));
    const both = /lie from \(500100, 4100000\).*but the image lies from \(500000, 4100000\)/;
    await expect(openMarkers(await at(500_100), MAP)).rejects.toThrow(both);
    await expect(openWeights(await at(500_100), MAP)).rejects.toThrow(both);
    await expect(openMarkers(await at(500_000), MAP)).resolves.toMatchObject({ warnings: [] });
    await expect(openMarkers(saved('csv', 'x,y\n600000,4099900'), MAP)).rejects.toThrow(
      /at \(600000, 4099900\).*which lies from \(500000/,
    );
    // These degrees would fit as pixels.
    await expect(openMarkers(saved('json', '{"type":"Point","coordinates":[20,10]}'), MAP)).rejects.toThrow(
      'outside the image',
    );
  });

  it('as points take the units, slices and frames that their columns name', async () => {
    const placed = async (text, grid) => (await openMarkers(saved('csv', text), grid)).points;
    const spacing = { x: 0.5, y: 0.5, z: 2, unit: 'µm' };
    expect([...(await placed('Centroid X µm,Centroid Y µm\n5.2,1.2', plane({ spacing }))).pixel]).toEqual([
      2 * 50 + 10,
    ]);
    expect([...(await placed(' ,X,Y,Slice\n1,10.5,2.5,2', plane({ depth: 3 }))).pixel]).toEqual([1500 + 110]);
    expect([...(await placed('frame,x,y\n1,3,4\n0,3,4', plane({ frames: 2 }))).frame]).toEqual([1, 0]);
    await expect(placed('x,y\n1,2', plane({ depth: 3 }))).rejects.toThrow('has no z');
    await expect(placed('lon,lat\n1,2', plane())).rejects.toThrow('cannot be related');
    const nearOrigin = plane({ georeference: { pixelScale: [1, 1, 0], tiepoints: [0, 0, 0, 0, 30, 0] } });
    await expect(placed('x,y\n3,4', nearOrigin)).rejects.toThrow('both as pixels and as map coordinates');
    expect([...(await placed('map_x,map_y\n3.5,4.5', nearOrigin)).pixel]).toEqual([25 * 50 + 3]);
  });
});

it('two channels given as weights draw a warning, and an edge map does not', async () => {
  const warningsFor = async (valueAt) => {
    const path = saved('npy', '');
    saveArray(
      path,
      new Uint8Array(3000).map((_, i) => valueAt(i)),
      [2, 30, 50],
    );
    const warnings = [];
    await weightsEdges(
      await openWeights(path, plane()),
      plane(),
      undefined,
      inlineContext({ onWarning: (text) => warnings.push(text) }),
    );
    return warnings;
  };
  expect(await warningsFor((i) => i % 7)).toEqual([expect.stringContaining('look like the channels of an image')]);
  expect(await warningsFor((i) => (i < 1500 && i % 50 === 49 ? 0 : i % 7))).toEqual([]);
});

it('thick slices stay apart under a width for each axis, and one width draws a warning', async () => {
  const source = draw([9, 9, 5], (x, _, z) => (z % 2) * x, { spacing: { x: 0.1, y: 0.1, z: 2, unit: 'µm' } });
  const slices = async (smooth) => {
    const { data } = await readPrepared(source, { smooth }, 0, { x: 8, y: 4, z: 1, width: 1, height: 1, depth: 2 });
    return [...data];
  };
  const [bright, dark] = await slices([0, 2, 2]);
  expect([bright < 8, dark]).toEqual([true, 0]);
  expect((await slices(2))[1]).toBeGreaterThan(2);
  expect(await slices([0, 2, 0])).toEqual([8, 0]);
  expect(smoothingWarning(source, { smooth: 2 })).toContain('‘smooth’ 0.1,2,2');
  expect(smoothingWarning(source, { smooth: [0, 2, 2] })).toBeUndefined();
});
