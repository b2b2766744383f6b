import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { openSource } from '../../../src/io/read/open.js';
import { openMap } from '../../../src/io/result/open.js';
import { planImage } from '../../../src/pipeline/plan.js';
import { processImage } from '../../../src/pipeline/process.js';
import { viewFrame } from '../../../src/pipeline/values/raster.js';
import { inlineRunner } from '../../../src/runtime/task.js';
import { saveArray } from '../../support/arrays.js';
import { temporaryFolder } from '../../support/cli.js';

const root = temporaryFolder();
let names = 0;
export const newPath = (extension = '') => join(root, `${names++}${extension}`);

export function saveNpy(data, shape, path = newPath('.npy')) {
  saveArray(path, data, shape);
  return path;
}

/** The result of one image, made in this thread; `read` gives a frame of one of its maps. */
export async function resultOf(path, given) {
  const options = { format: 'tiff', compression: 'deflate', metric: 'linf', cuts: [], ...given };
  const folder = newPath();
  mkdirSync(folder);
  const context = { runner: inlineRunner, memory: 2 ** 32, scratch: newPath() };
  const plan = await planImage(await openSource(path, options), options, 1);
  const result = { folder, meta: await processImage(plan, folder, context) };
  return { result, read: async (name, frame = 0) => (await viewFrame(await openMap(result, name), frame)).data };
}
