// A rerun replaces a result whole, so outputs that it no longer asks for go. Publishing knows exactly which; this tells
// it beforehand, from the options.
import { join } from 'node:path';
import type { CutJob } from '../pipeline/cut/request.js';
import { storedMeta } from './stored.js';
import type { ImageTask } from './task.js';

/** How the name of an output's file starts, where that is not the output's own name and a dot. */
const FILE_STARTS: Record<string, string> = { table: 'regions.csv', polygons: 'regions.g' };
const RASTER = /\.(tif|npy|zarr)$/;
/** These keep their file type whatever `format` is. */
const FIXED_FORMAT = /(^|\.)(mean|contours|linkage)\.\w+$/;

function fileStarts(emit: string[], cuts: CutJob[]): string[] {
  return [
    ...emit.map((name) => `${name}.`),
    ...cuts.flatMap(({ name, outputs = ['labels'] }) =>
      outputs.map((output) => `${name ? `${name}.` : ''}${FILE_STARTS[output] ?? `${output}.`}`),
    ),
  ];
}

/** The files of the task's earlier result that the new one will not have. */
export function filesToDrop({ result, options }: ImageTask, output: string): string[] {
  const earlier = storedMeta(join(output, result));
  if (!earlier?.options) return [];
  const kept = ['mask.', ...fileStarts(options.emit, options.cuts)];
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
