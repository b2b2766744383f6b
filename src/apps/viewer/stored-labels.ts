// The labels that a result holds as a file, for a cut whose hierarchy it did not keep.
import { join } from 'node:path';
import { gridBoxes } from '../../core/raster/box.js';
import { openNpy } from '../../io/read/npy.js';
import { openSource } from '../../io/read/open.js';
import { readWindow } from '../../io/read/window.js';
import type { Result } from '../../io/result/open.js';
import { gridOfResult } from '../../pipeline/stored.js';
import { type Labelling, labelsSpec } from '../../pipeline/values/labelling.js';
import { createRaster, writeWindow } from '../../pipeline/values/raster.js';
import type { WorkContext } from '../../runtime/context.js';

/** A copy in `context.scratch`, since the file may have 16 bits, or strips that are slow to read in small boxes. */
export async function readStoredLabels(result: Result, name: string, context: WorkContext): Promise<Labelling> {
  const [grid, path] = [gridOfResult(result), join(result.folder, name)];
  const file = path.endsWith('.npy') ? openNpy(path, labelsSpec(grid)) : await openSource(path, { nodata: 'none' });
  const raster = createRaster(labelsSpec(grid), { ...context, streamed: true });
  const counts = new Array<number>(grid.frames).fill(0);
  for (const frame of counts.keys())
    for (const box of gridBoxes(grid, { width: grid.width, height: 256, depth: 1 })) {
      const data = new Uint32Array((await readWindow(file, frame, box)).data);
      for (let at = 0; at < data.length; at++) if (data[at] > counts[frame]) counts[frame] = data[at];
      writeWindow(raster, frame, { box, bands: 1, data });
    }
  return { grid, counts, labels: { raster }, masked: 'mask' in result.meta.maps };
}
