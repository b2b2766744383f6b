// GDAL, tifffile, Zarr, NumPy and Pillow read what we write.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { wholeBox } from '../../../src/core/raster/box.js';
import { generate } from '../../../src/core/raster/generate.js';
import { SAMPLE_TYPES } from '../../../src/core/raster/samples.js';
import { openSource } from '../../../src/io/read/open.js';
import { encodeWindow } from '../../../src/io/write/encode.js';
import { createDraft } from '../../../src/io/write/file.js';
import { numpyShape } from '../../../src/io/write/layout.js';
import { writeNpz } from '../../../src/io/write/npz.js';
import { divide } from '../../../src/io/write/target.js';
import { tiffEnding, tiffOpening } from '../../../src/io/write/tiff.js';
import { writeRaster } from '../../../src/io/write/whole.js';
import { ROOT, temporaryFolder } from '../../support/cli.js';
import { describeNeeding, pythonWith } from '../../support/needs.js';
import { inlineContext, writeLabels } from '../../support/results.js';

const python = pythonWith('osgeo.gdal', 'tifffile', 'zarr', 'PIL');
const SMALL = { width: 20, height: 10, depth: 1, frames: 1, bands: 2, type: 'u8' };

const GEO = {
  pixelScale: [2, 2, 0],
  tiepoints: [0, 0, 0, 5, 9, 0],
  keyDirectory: [1, 1, 0, 2, 1024, 0, 1, 1, 3072, 0, 1, 32633],
};

const digestOf = (...arrays) => arrays.reduce((hash, array) => hash.update(array), createHash('sha256')).digest('hex');
const dtypeOf = (type) => ({ u: 'uint', i: 'int', f: 'float' })[type[0]] + type.slice(1);

/** A warning from a reader fails the test too. */
function runPython(...args) {
  const { stdout, stderr } = spawnSync(python, args, { encoding: 'utf8' });
  expect(stderr).toBe('');
  return stdout;
}

const readBack = (folder) => JSON.parse(runPython(join(ROOT, 'test/io/write/read_back.py'), folder));

async function write(folder, name, layout, compression = 'deflate') {
  const frames = Array.from({ length: layout.frames }, (_, seed) => generate('textured', { ...layout, seed }));
  const options = { format: { npy: 'npy', png: 'png', zarr: 'zarr' }[name.split('.').at(-1)] ?? 'tiff', compression };
  await writeRaster(join(folder, name), layout, (frame) => frames[frame], options, inlineContext());
  return digestOf(...frames);
}

const GEOTIFFS = `
import sys
from osgeo import gdal, osr
def make(name):
    return gdal.GetDriverByName('GTiff').Create(f'{sys.argv[1]}/{name}.tif', 20, 10)
def crs(text):
    reference = osr.SpatialReference()
    reference.SetFromUserInput(text)
    return reference.ExportToWkt()
utm = make('utm')
utm.SetProjection(crs('EPSG:32633'))
utm.SetGeoTransform([500000.25, 30, 0, 4100000, 0, -30])
utm.SetMetadataItem('AREA_OR_POINT', 'Point')
rotated = make('rotated')
rotated.SetProjection(crs('+proj=laea +lat_0=12.5 +lon_0=7 +a=3396190 +b=3376200'))
rotated.SetGeoTransform([100, 2, 0.5, 200, 0.25, -2])
points = make('points')
points.SetGCPs([gdal.GCP(10 + n, 50 - n * n, 0, 5 * n, n * n) for n in range(4)], crs('EPSG:4326'))
rpc = make('rpc')
scalars = {f'{axis}_{kind}': '2' for axis in ('LINE', 'SAMP', 'LAT', 'LONG', 'HEIGHT') for kind in ('OFF', 'SCALE')}
series = {f'{axis}_{part}_COEFF': ' '.join(map(str, range(1, 21))) for axis in ('LINE', 'SAMP') for part in ('NUM', 'DEN')}
rpc.SetMetadata({**scalars, **series}, 'RPC')
utm = rotated = points = rpc = None
`;

const PYRAMIDS = [
  { width: 1101, height: 531 },
  { width: 300, height: 21, type: 'f32' },
  { width: 259, height: 600, type: 'u32', bands: 1, content: 'labels' },
  { width: 513, height: 40, bands: 3, content: 'picture' },
  { width: 257, height: 9, type: 'f64' },
  { width: 531, height: 130, type: 'u16', depth: 2, frames: 2, bandNames: ['right', 'down'] },
];

/** The overviews of what `write` writes, from their definitions. */
function overviewDigests(layout) {
  const mean = (a, b) => Math.ceil((a + b) / 2);
  const rule =
    { labels: (first) => first, picture: (a, b, c, d) => mean(mean(a, c), mean(b, d)) }[layout.content] ?? Math.max;
  let frames = Array.from({ length: layout.frames }, (_, seed) => generate('textured', { ...layout, seed }));
  const digests = [];
  for (let { width, height } = layout; Math.max(width, height) > 256; ) {
    const [across, down] = [Math.ceil(width / 2), Math.ceil(height / 2)];
    frames = frames.map((data) =>
      data.slice(0, layout.bands * layout.depth * across * down).map((_, at) => {
        const [x, y, plane] = [2 * (at % across), 2 * (Math.floor(at / across) % down), Math.floor(at / across / down)];
        const value = (dx, dy) =>
          data[(plane * height + Math.min(height - 1, y + dy)) * width + Math.min(width - 1, x + dx)];
        return rule(value(0, 0), value(1, 0), value(0, 1), value(1, 1));
      }),
    );
    digests.push(digestOf(...frames));
    [width, height] = [across, down];
  }
  return digests;
}

describeNeeding('Python with GDAL, tifffile, Zarr and Pillow', python, 'other programs', () => {
  it('find every type and shape with the same values', async () => {
    const shapes = [
      ...SAMPLE_TYPES.map((type) => [{ type, width: 300, height: 270 }, type === 'f64' ? 'SYX' : 'CYX', [2, 270, 300]]),
      [{ bands: 1, width: 1, height: 1 }, 'YX', [1, 1]],
      [{ bands: 4, height: 1 }, 'CYX', [4, 1, 20]],
      [{ bands: 3, width: 3 }, 'CYX', [3, 10, 3]],
      [{ bands: 1, depth: 3, type: 'u32' }, 'ZYX', [3, 10, 20]],
      [{ bands: 1, frames: 3, type: 'f64' }, 'TYX', [3, 10, 20]],
      [{ bands: 3, depth: 4, width: 130, height: 129, type: 'u16' }, 'CZYX', [3, 4, 129, 130]],
      [{ frames: 5, type: 'f32' }, 'TCYX', [5, 2, 10, 20]],
      [{ frames: 2, bands: 3, depth: 4 }, 'TCZYX', [2, 3, 4, 10, 20]],
    ];
    const folder = temporaryFolder();
    const expected = {};
    for (const [index, [differences, axes, shape]] of shapes.entries()) {
      const layout = { ...SMALL, ...differences };
      const array = { shape, dtype: dtypeOf(layout.type), digest: await write(folder, `${index}.npy`, layout) };
      expected[`${index}.npy`] = array;
      for (const compression of ['deflate', 'none']) {
        await write(folder, `${index}-${compression}.tif`, layout, compression);
        expected[`${index}-${compression}.tif`] = {
          ...array,
          axes,
          tiled: layout.type === 'f64',
          big: false,
          // GDAL goes by the pages, which are in ImageJ's order.
          ...((layout.bands === 1 || layout.depth === 1) && { gdal: { digest: array.digest } }),
        };
      }
    }
    expect(readBack(folder)).toMatchObject(expected);
  });

  it('place maps and labels where they place the source', async () => {
    const folder = temporaryFolder();
    runPython('-c', GEOTIFFS, folder);
    const names = ['utm', 'rotated', 'points', 'rpc'];
    for (const name of names) {
      const { georeference } = await openSource(join(folder, `${name}.tif`));
      await write(folder, `${name}-map.tif`, { ...SMALL, georeference });
      await write(folder, `${name}.png`, { ...SMALL, bands: 3, content: 'picture', georeference });
      await writeLabels(
        join(folder, `${name}-labels.tif`),
        { ...SMALL, frames: 2, georeference },
        () => new Uint32Array(200),
        inlineContext(),
      );
    }
    const found = readBack(folder);
    const placeOf = (name) => found[`${name}.tif`].gdal.place;
    for (const name of names)
      expect([placeOf(`${name}-map`), placeOf(`${name}-labels`)]).toEqual([placeOf(name), placeOf(name)]);
    for (const name of ['utm', 'rotated', 'points']) {
      const corner = found[`${name}.tif`].gdal.lonLat.map((value) => expect.closeTo(value, 9));
      expect(found[`${name}.png`].gdal.lonLat, name).toEqual(corner);
    }
    expect(placeOf('utm-map')).toMatchObject({
      transform: [500000.25, 30, 0, 4100000, 0, -30],
      crs: expect.stringContaining('32633'),
    });
    expect(placeOf('points-map').points).toHaveLength(4);
    expect(placeOf('rpc-map').rpc).toHaveProperty('LINE_NUM_COEFF');
    expect(found['utm-labels.tif'].gdal.nodata).toBe(0);
  });

  it('find the spacing, and names as text', async () => {
    const folder = temporaryFolder();
    const bandNames = ['right', '<a href="é">&amp;'];
    const spacing = { x: 0.13, y: 0.25, z: 1.5, unit: 'micron', frameSeconds: 2.5 };
    await write(folder, 'stack.tif', { ...SMALL, depth: 2, frames: 2, bandNames, spacing });
    await write(folder, 'plane.tif', { ...SMALL, bandNames, spacing, georeference: GEO });
    await write(folder, 'odd.tif', { ...SMALL, depth: 2, spacing: { x: 2, y: 2, unit: '"furlong"' } });
    const found = readBack(folder);
    expect(found['stack.tif'].ome).toMatchObject({
      PhysicalSizeX: 0.13,
      PhysicalSizeY: 0.25,
      PhysicalSizeZ: 1.5,
      PhysicalSizeZUnit: 'µm',
      TimeIncrement: 2.5,
      Channel: bandNames.map((Name) => ({ Name })),
    });
    expect(found['plane.tif']).toMatchObject({
      resolution: [[1_000_000, 13], [40_000, 1], 3],
      gdal: { names: bandNames },
    });
    expect(found['odd.tif']).toMatchObject({
      resolution: [[1, 2], [1, 2], 1],
      ome: { PhysicalSizeXUnit: 'reference frame' },
    });
  });

  it('read files past 4 GiB, which are BigTIFFs', () => {
    const folder = temporaryFolder();
    const frames = [1, 2].map((seed) => generate('noise', { ...SMALL, seed }));
    for (const [name, georeference] of [['big.tif'], ['cog.tif', GEO]]) {
      const layout = { ...SMALL, frames: 2, georeference };
      const target = { ...divide(layout, { format: 'tiff', compression: 'deflate' }), start: 2 ** 32 - 101 };
      const chunks = frames.flatMap((data, frame) =>
        encodeWindow(target, frame, { box: wholeBox(layout), bands: 2, data }),
      );
      const sizes = chunks.flatMap(({ facts }) => facts);
      // The size is made up by a hole, which takes no disk: before the chunks, or as a chunk that no page has.
      const draft = createDraft(join(folder, name));
      if (georeference) draft.append(tiffOpening(layout, target, [...sizes, 2 ** 32]));
      else draft.size = target.start;
      for (const { bytes } of chunks) draft.append(bytes);
      if (!georeference) {
        const { header, directories } = tiffEnding(layout, target, sizes, draft.size);
        draft.append(directories);
        draft.overwrite(header, 0);
      }
      draft.commit();
    }
    const digest = digestOf(...frames);
    const big = { big: true, shape: [2, 2, 10, 20], digest, gdal: { digest } };
    expect(readBack(folder)).toMatchObject({ 'big.tif': big, 'cog.tif': { ...big, cog: [[], []] } });
  });

  it('find georeferenced files cloud-optimised, with the overviews that suit their content', async () => {
    const [folder, expected] = [temporaryFolder(), {}];
    for (const [index, differences] of PYRAMIDS.entries()) {
      const layout = { ...SMALL, ...differences, georeference: GEO };
      const digest = await write(folder, `${index}.tif`, layout, index === 1 ? 'none' : 'deflate');
      const colours = layout.content === 'picture' ? { colours: ['Red', 'Green', 'Blue'] } : {};
      const overviews = overviewDigests(layout);
      expect(overviews.length).toBeGreaterThan(0);
      expected[`${index}.tif`] = { digest, cog: [[], []], gdal: { digest, overviews, ...colours } };
      const { width, height, depth, frames, bands } = layout;
      expect(await openSource(join(folder, `${index}.tif`))).toMatchObject({
        width,
        height,
        depth,
        frames,
        bands,
        warnings: [],
      });
    }
    expect(readBack(folder)).toMatchObject(expected);
  });

  it('read OME-Zarr, with its levels, axes and kind', async () => {
    const [folder, expected] = [temporaryFolder(), {}];
    const spacing = { x: 0.13, y: 0.25, z: 1.5, unit: 'micron', frameSeconds: 2.5 };
    for (const [index, differences] of PYRAMIDS.entries()) {
      const layout = { ...SMALL, ...differences, spacing };
      const digest = await write(folder, `${index}.zarr`, layout, index === 1 ? 'none' : 'deflate');
      const raster = { digest, shape: numpyShape(layout), dtype: dtypeOf(layout.type) };
      expected[`${index}.zarr`] = { levels: [raster, ...overviewDigests(layout).map((digest) => ({ digest }))] };
    }
    const found = readBack(folder);
    expect(found).toMatchObject(expected);
    expect(found['2.zarr'].attributes['image-label']).toEqual({ version: '0.4' });
    const { multiscales, omero } = found['5.zarr'].attributes;
    expect(multiscales[0].axes).toEqual([
      { name: 't', type: 'time', unit: 'second' },
      { name: 'c', type: 'channel' },
      ...['z', 'y', 'x'].map((name) => ({ name, type: 'space', unit: 'micrometer' })),
    ]);
    expect(multiscales[0].datasets[1].coordinateTransformations).toEqual([
      { type: 'scale', scale: [2.5, 1, 1.5, 0.5, 0.26] },
    ]);
    expect(omero.channels.map(({ label }) => label)).toEqual(['right', 'down']);
  });

  it('read labels from a PNG of several strips, and arrays from an .npz', async () => {
    const folder = temporaryFolder();
    const image = { width: 301, height: 700, depth: 1, frames: 1 };
    const labels = generate('smooth', { ...image, type: 'u16' });
    await writeLabels(join(folder, 'labels.png'), image, () => Uint32Array.from(labels), inlineContext());
    const [parents, grid] = [Int32Array.of(9, 2, -2, 2).subarray(1), Float64Array.of(1, 2, 3, 4, 5, 6)];
    await writeNpz(join(folder, 'arrays.npz'), { parents, α: { data: grid, shape: [2, 3] }, none: new Uint8Array() });
    expect(readBack(folder)).toMatchObject({
      'labels.png': { shape: [700, 301], digest: digestOf(labels), gdal: { digest: digestOf(labels) } },
      'arrays.npz': {
        parents: { shape: [3], dtype: 'int32', digest: digestOf(parents) },
        α: { shape: [2, 3], dtype: 'float64', digest: digestOf(grid) },
        none: { shape: [0] },
      },
    });
  });
});
