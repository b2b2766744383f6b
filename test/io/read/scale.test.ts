// Files past 2³² bytes and 2³¹ pixels. They are nearly all holes, so they take no room on disk.
import { execFileSync, spawnSync } from 'node:child_process';
import { closeSync, ftruncateSync, openSync, writeFileSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { InputError } from '../../../src/core/errors.js';
import { wholeBox } from '../../../src/core/raster/box.js';
import { openNpy } from '../../../src/io/read/npy.js';
import { openSource } from '../../../src/io/read/open.js';
import { spillBytes, spillSource } from '../../../src/io/read/spill.js';
import { readWindow } from '../../../src/io/read/window.js';
import { npyHeader } from '../../../src/io/write/npy.js';
import { createPool } from '../../../src/runtime/pool.js';
import { ROOT, temporaryFolder } from '../../support/cli.js';
import { describeNeeding, pythonWith } from '../../support/needs.js';

const folder = temporaryFolder();

async function lastTwo(source, frame = 0) {
  const box = { x: source.width - 2, y: source.height - 1, z: source.depth - 1, width: 2, height: 1, depth: 1 };
  return [...(await readWindow(source, frame, box)).data];
}

it('reads the end of an array of 5 billion pixels', async () => {
  const [path, header] = [join(folder, 'huge.npy'), npyHeader('u8', [70_000, 72_000])];
  writeFileSync(path, header);
  const file = openSync(path, 'r+');
  ftruncateSync(file, header.length + 70_000 * 72_000);
  writeSync(file, Uint8Array.of(7, 9), 0, 2, header.length + 70_000 * 72_000 - 2);
  closeSync(file);
  expect(await lastTwo(await openSource(path))).toEqual([7, 9]);
});

it('opens an array by the axes that the caller gives, and refuses others', async () => {
  const path = join(folder, 'map.npy');
  writeFileSync(path, Buffer.concat([npyHeader('u8', [3, 2, 1, 2]), Uint8Array.from({ length: 12 }, (_, i) => i)]));
  expect(await lastTwo(openNpy(path, { frames: 3, bands: 2, depth: 1 }), 2)).toEqual([8, 9, 10, 11]);
  expect(await lastTwo(openNpy(path, { frames: 1, bands: 3, depth: 2 }))).toEqual([2, 3, 6, 7, 10, 11]);
  expect(() => openNpy(path, { frames: 2, bands: 3, depth: 1 })).toThrow(InputError);
  const source = openNpy(path, { frames: 3, bands: 2, depth: 1 });
  await expect(readWindow(source, 0, { ...wholeBox(source), x: 1 })).rejects.toThrow(RangeError);
});

const python = pythonWith('tifffile', 'osgeo.gdal');
describeNeeding('Python with tifffile and GDAL', python, 'large TIFFs', () => {
  const write = (script) =>
    execFileSync(python, ['-c', `import numpy, tifffile\nfrom osgeo import gdal\n${script}`], {
      cwd: folder,
      stdio: 'pipe',
    });

  it('reads an ImageJ hyperstack of over 4 GB, from a source that stays light', async () => {
    write(`
stack = tifffile.memmap('imagej.tif', shape=(3, 400, 2, 1024, 1024), dtype='u2', imagej=True, metadata=dict(axes='TZCYX'))
stack[-1, -1, :, -1, -2:] = [[1, 2], [300, 400]]
stack.flush()
assert len(tifffile.TiffFile('imagej.tif').pages) == 1`);
    const source = await openSource(join(folder, 'imagej.tif'));
    expect(source).toMatchObject({ frames: 3, depth: 400, bands: 2, type: 'u16' });
    expect(await lastTwo(source, 2)).toEqual([1, 2, 300, 400]);
    expect(source.storage.directories.buffer).toBeInstanceOf(SharedArrayBuffer);
  });

  it('reads the last tile of 10 billion pixels without loading sharp', async () => {
    write(`
image = gdal.GetDriverByName('GTiff').Create('world.tif', 100001, 100003, 1, gdal.GDT_Int16, ['TILED=YES', 'SPARSE_OK=YES', 'COMPRESS=LZW', 'BIGTIFF=YES'])
image.GetRasterBand(1).WriteArray(numpy.array([[-5, 6]]), 99999, 100002)
image = None`);
    const script = `
      const { openSource } = await import('./dist/src/io/read/open.js');
      const { readWindow } = await import('./dist/src/io/read/window.js');
      const box = { x: 99998, y: 100002, z: 0, width: 3, height: 1, depth: 1 };
      const { data } = await readWindow(await openSource(process.argv[1]), 0, box);
      console.log(data.join(), process.report.getReport().sharedObjects.some((name) => name.includes('vips')));`;
    const { stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', script, join(folder, 'world.tif')], {
      cwd: ROOT,
      encoding: 'utf8',
    });
    expect(stdout).toBe('0,-5,6 false\n');
  });

  it('spills planar strips and large tiles on worker threads, and refuses too little memory', async () => {
    write(`
bands = (numpy.arange(2 * 1500 * 2300) % 65521).astype('u2').reshape(2, 1500, 2300)
common = dict(compression='zlib', compressionargs=dict(level=1), predictor=2, photometric='minisblack', planarconfig='separate')
tifffile.imwrite('strips.tif', bands, rowsperstrip=1500, **common)
tifffile.imwrite('tiles.tif', bands, tile=(1024, 1024), **common)`);
    const runner = createPool(2);
    try {
      for (const name of ['strips.tif', 'tiles.tif']) {
        const source = await openSource(join(folder, name));
        const context = { runner, memory: 2 * spillBytes(source), scratch: join(folder, 'scratch') };
        const { data } = await readWindow(await spillSource(source, context), 0, wholeBox(source));
        expect(data.findIndex((value, i) => value !== i % 65521)).toBe(-1);
        await expect(spillSource(source, { ...context, memory: 1000 })).rejects.toThrow(/raise ‘memory’/);
      }
    } finally {
      await runner.close();
    }
  });
});
