// A seeded image of any size as a GeoTIFF, written a row of tiles at a time.
import { join } from 'node:path';
import { georeferenceFrom } from '#dist/src/core/geo/georeference.js';
import { gridBoxes } from '#dist/src/core/raster/box.js';
import { generate } from '#dist/src/core/raster/generate.js';
import { encodeWindow } from '#dist/src/io/write/encode.js';
import { type RasterLayout, writeGrain } from '#dist/src/io/write/layout.js';
import { createWriter } from '#dist/src/io/write/writer.js';
import { inlineRunner } from '#dist/src/runtime/task.js';

/** Gives the file's path. */
export async function writeScene(
  folder: string,
  image: Pick<RasterLayout, 'width' | 'height' | 'type' | 'bands'>,
): Promise<string> {
  const { georeference } = await georeferenceFrom({ transform: [600_000, 10, 0, 5_000_040, 0, -10], crs: 32633 });
  const layout = { ...image, depth: 1, frames: 1, georeference };
  const path = join(folder, 'image.tif');
  const context = { runner: inlineRunner, memory: 0, scratch: folder };
  const writer = await createWriter(path, layout, { format: 'tiff', compression: 'deflate' }, context);
  for (const box of gridBoxes(layout, { ...writeGrain(layout), width: layout.width }))
    await writer.add(
      encodeWindow(writer.target, 0, { box, bands: layout.bands, data: generate('textured', layout, box) }),
    );
  await writer.finish();
  return path;
}
