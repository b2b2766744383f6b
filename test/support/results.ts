import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { sampleTypeOf } from '../../src/core/raster/samples.js';
import { labelFile, storedLabels } from '../../src/io/result/labels.js';
import { FORMAT_VERSION } from '../../src/io/result/meta.js';
import { mapFile, mapLayout, openResult } from '../../src/io/result/open.js';
import { numpyShape } from '../../src/io/write/layout.js';
import { writeRaster } from '../../src/io/write/whole.js';
import { inlineRunner } from '../../src/runtime/task.js';
import { temporaryFolder } from './cli.js';

export const inlineContext = (more = {}) => ({
  runner: inlineRunner,
  memory: 2 ** 30,
  scratch: join(temporaryFolder(), 'scratch'),
  ...more,
});

/** A result folder with any maps at all, each given as one array for each frame. */
export async function storeResult(
  { width, height, depth = 1 },
  maps,
  { connectivity = depth > 1 ? 6 : 4, format = 'tiff', ...placement } = {},
) {
  const folder = temporaryFolder();
  const meta = {
    formatVersion: FORMAT_VERSION,
    source: { path: join(folder, 'source.tif') },
    image: { width, height, depth, frames: Object.values(maps)[0].length, bands: 1, type: 'u8' },
    options: { connectivity, format, compression: 'deflate' },
    maps: {},
    files: {},
    ...placement,
  };
  for (const [name, frames] of Object.entries(maps)) {
    const kind = ['mask', 'range'].includes(name) ? 'pixels' : 'edges';
    const layout = mapLayout(meta, kind, sampleTypeOf(frames[0]));
    const file = mapFile(name, format);
    meta.maps[name] = { file, kind, type: layout.type, shape: numpyShape(layout) };
    await writeRaster(join(folder, file), layout, (frame) => frames[frame], meta.options, inlineContext());
  }
  writeFileSync(join(folder, 'meta.json'), JSON.stringify(meta));
  return openResult(folder);
}

/** Writes labels that are held in memory, in the format that the extension names. */
export async function writeLabels(path, grid, frames, context) {
  const file = labelFile(path, grid);
  await writeRaster(path, file.layout, (frame) => storedLabels(file, frames(frame)), file.options, context);
}
