import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT, temporaryFolder } from '../../support/cli.js';
import { pythonWith, succeeds } from '../../support/needs.js';

const python = pythonWith('numpy', 'tifffile', 'PIL', 'osgeo.gdal', 'zarr');

export const WRITERS = 'Python with GDAL, tifffile, zarr and Pillow, and tiffcp';
export const hasWriters = Boolean(python) && succeeds('sh', '-c', 'command -v tiffcp');

/** Runs one script of writers/, and gives its cases with their paths made absolute. */
export function writeCases(script, ...flags) {
  const folder = temporaryFolder();
  const cases = execFileSync(python, ['-B', join(ROOT, `test/io/read/writers/${script}.py`), folder, ...flags], {
    stdio: 'pipe',
  });
  return JSON.parse(cases).map((one) => ({
    ...one,
    path: join(folder, one.file),
    folder,
    truth: join(folder, one.truth ?? ''),
  }));
}
