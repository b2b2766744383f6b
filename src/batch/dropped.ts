// A rerun replaces a result whole, so outputs that it no longer asks for go. Publishing knows exactly which; this tells
// it beforehand, from the options.

import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { CutJob } from '../pipeline/cut/request.js';
import type { ImageOptions } from '../pipeline/options.js';
import { realPath } from './paths.js';
import { storedMeta } from './stored.js';
import type { ImageTask } from './task.js';

const RASTER = /\.(tif|npy|zarr)$/;
/** These keep their file type whatever `format` is. */
const FIXED_FORMAT = /(^|\.)(mean|contours|linkage)\.\w+$/;

/** How the names of the files that these options ask for start. */
function fileStarts({ emit, cuts, segment }: ImageOptions): string[] {
  const ofCut = ({ name, outputs = ['labels'], vector = 'geojson' }: CutJob): string[] => {
    const named: Record<string, string> = { table: 'regions.csv', polygons: `regions.${vector}` };
    return outputs.map((output) => `${name ? `${name}.` : ''}${named[output] ?? `${output}.`}`);
  };
  const maps = ['mask', ...emit, ...(segment ? ['hierarchy'] : [])];
  return [...maps.map((name) => `${name}.`), ...cuts.flatMap(ofCut)];
}

/** The files of the task's earlier result that the new one will not have. */
export function filesToDrop({ result, options }: ImageTask, output: string): string[] {
  const earlier = storedMeta(join(output, result));
  if (!earlier?.options) return [];
  const kept = fileStarts(options);
  const reformatted = earlier.options.format !== options.format;
  return Object.keys(earlier.files).filter(
    (file) =>
      !kept.some((start) => file.startsWith(start)) || (reformatted && RASTER.test(file) && !FIXED_FORMAT.test(file)),
  );
}

/** One line for all the results that the tasks are about to take files from, if there are any. */
export function dropNote(tasks: ImageTask[], output: string): string | undefined {
  const losses = tasks.map((task) => filesToDrop(task, output));
  const count = losses.filter((files) => files.length > 0).length;
  if (count === 0) return undefined;
  const results = count === 1 ? 'an earlier result' : `${count} earlier results`;
  return `this run drops ${[...new Set(losses.flat())].join(', ')} from ${results}; to keep them, ask for them again or choose another output folder`;
}

/** One line for the results that are about to be replaced by those of other images with the same names. */
export function takeoverNote(tasks: ImageTask[], output: string): string | undefined {
  const others = tasks.flatMap(({ source, result }) => {
    const earlier = storedMeta(join(output, result))?.source.path;
    return earlier && existsSync(earlier) && realPath(earlier) !== realPath(source) ? [earlier] : [];
  });
  if (others.length === 0) return undefined;
  const more = others.length > 1 ? ` and of ${others.length - 1} more` : '';
  return `this run replaces the result of ${others[0]}${more} by that of another image of the same name; to keep both, give the folder above them, or another output folder`;
}
