// GDAL, tifffile, NumPy and Pillow read what we write.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { wholeBox } from '../../../src/core/raster/box.js';
import { generate } from '../../../src/core/raster/generate.js';
import { SAMPLE_TYPES } from '../../../src/core/raster/samples.js';
import { openSource } from '../../../src/io/read/open.js';
import { writeLabels } from '../../../src/io/result/labels.js';
import { encodeWindow } from '../../../src/io/write/encode.js';
import { createDraft } from '../../../src/io/write/file.js';
import { writeNpz } from '../../../src/io/write/npz.js';
import { tileShape } from '../../../src/io/write/target.js';
import { finishTiff } from '../../../src/io/write/tiff.js';
import { writeRaster } from '../../../src/io/write/whole.js';
import { ROOT, temporaryFolder } from '../../support/cli.js';
import { describeNeeding, pythonWith } from '../../support/needs.js';
import { inlineContext } from '../../support/results.js';

const python = pythonWith('osgeo.gdal', 'tifffile', 'PIL');
const SMALL = { width: 20, height: 10, depth: 1, frames: 1, bands: 2, type: 'u8' };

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
  const options = { format: name.endsWith('.npy') ? 'npy' : 'tiff', compression };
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

describeNeeding('Python with GDAL, tifffile and Pillow', python, 'other programs', () => {
  it('find every type and shape with the same values', async () => {
    const shapes = [
      ...SAMPLE_TYPES.map((type) => [{ type, width: 300, height: 270 }, 'SYX', [2, 270, 300]]),
      [{ bands: 1, width: 1, height: 1 }, 'YX', [1, 1]],
      [{ bands: 4, height: 1 }, 'SYX', [4, 1, 20]],
      [{ bands: 3, width: 3 }, 'SYX', [3, 10, 3]],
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
          tiled: true,
          big: false,
          gdal: { digest: array.digest },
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
    await write(folder, 'plane.tif', { ...SMALL, bandNames, spacing });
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

  it('read a file past 4 GiB, which is a BigTIFF', () => {
    const folder = temporaryFolder();
    const layout = { ...SMALL, frames: 2 };
    // The tiles follow a hole, which takes no disk.
    const target = {
      ...layout,
      format: 'tiff',
      compression: 'deflate',
      tile: tileShape(layout, 'tiff'),
      start: 2 ** 32 - 101,
    };
    const draft = Object.assign(createDraft(join(folder, 'big.tif')), { size: target.start });
    const frames = [1, 2].map((seed) => generate('noise', { ...layout, seed }));
    const rows = frames.flatMap((data, frame) =>
      encodeWindow(target, frame, { box: wholeBox(layout), bands: 2, data }),
    );
    for (const { bytes } of rows) draft.append(bytes);
    finishTiff(
      draft,
      layout,
      target,
      rows.flatMap(({ facts }) => facts),
    );
    draft.commit();
    const digest = digestOf(...frames);
    expect(readBack(folder)['big.tif']).toMatchObject({ big: true, shape: [2, 2, 10, 20], digest, gdal: { digest } });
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
