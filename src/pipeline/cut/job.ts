import { join } from 'node:path';
import type { Source } from '../../io/read/source.js';
import type { Meta } from '../../io/result/meta.js';
import { mapFile, type Result } from '../../io/result/open.js';
import { isStack } from '../../io/write/layout.js';
import type { WorkContext } from '../../runtime/context.js';
import { makeCut } from './cut.js';
import { openMarkers } from './inputs.js';
import type { CutFiles } from './plan.js';
import type { CutJob, CutOutput } from './request.js';

function fileNames({ image, options }: Meta): Record<CutOutput, string> {
  const picture = isStack(image) ? 'tif' : 'png';
  return {
    labels: mapFile('labels', options.format),
    mean: `mean.${picture}`,
    contours: `contours.${picture}`,
    table: 'regions.csv',
    polygons: 'regions.geojson',
    linkage: image.frames > 1 ? 'linkage.npz' : 'linkage.npy',
  };
}

/** Makes the cuts of a `run`, into the result's own folder. The caller has set `cutBytes` aside for each. */
export async function runCutJobs(source: Source, result: Result, jobs: CutJob[], context: WorkContext): Promise<void> {
  const names = fileNames(result.meta);
  for (const { name, outputs = ['labels'] as CutOutput[], ...request } of jobs) {
    const onWarning = (message: string): void => context.onWarning?.(name ? `cut ${name}: ${message}` : message);
    const files: CutFiles = {};
    for (const output of outputs)
      files[output] = join(result.folder, name ? `${name}.${names[output]}` : names[output]);
    // One volume in a folder of planes should not lose its whole result.
    if (files.polygons && result.meta.image.depth > 1) {
      onWarning('no polygons are written, since the regions of a volume are solids');
      delete files.polygons;
    }
    const markers = request.markers === undefined ? undefined : await openMarkers(request.markers, result);
    await makeCut({ result, request, files, source, markers }, { ...context, onWarning });
  }
}
