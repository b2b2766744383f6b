import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { seededRandom } from '../../../src/core/random.js';
import { memorySource } from '../../../src/io/read/memory.js';
import { writeOutputs } from '../../../src/pipeline/outputs/outputs.js';
import { ROOT, temporaryFolder } from '../../support/cli.js';
import { inlineContext } from '../../support/results.js';

export const gridOf = (shape) => ({ path: 'image', depth: 1, frames: 1, connectivity: 4, ...shape });

export const sourceOf = (shape, data, more = {}) => {
  const grid = gridOf(shape);
  const bands = data.length / (grid.frames * grid.depth * grid.height * grid.width);
  return { ...memorySource({ ...grid, bands }, data, more.mask), ...more };
};

/** Numbers the values of each frame from 1 in raster order; 0 stays, and is masked unless `more` says otherwise. */
export function labellingOf(shape, values, more = {}, data = new Uint32Array(values.length)) {
  const grid = gridOf(shape);
  const pixels = values.length / grid.frames;
  const counts = Array.from({ length: grid.frames }, (_, frame) => {
    const numbers = new Map([[0, 0]]);
    for (let at = frame * pixels; at < (frame + 1) * pixels; at++) {
      if (!numbers.has(values[at])) numbers.set(values[at], numbers.size);
      data[at] = numbers.get(values[at]);
    }
    return numbers.size - 1;
  });
  return { grid, counts, labels: { raster: sourceOf(shape, data) }, masked: data.includes(0), ...more };
}

export const labelsOf = (labelling) => labelling.labels.raster.storage.data;

/** Ragged patches of about `side` pixels, of `kinds` values from 0. With few kinds, a value lies in many pieces. */
export function patches({ width, height, depth = 1, frames = 1 }, { side, kinds, seed = 1, specks = 0.01 }) {
  const random = seededRandom(seed);
  const values = Array.from({ length: 4093 }, () => Math.floor(random() * kinds));
  const phase = 9 * random();
  return Array.from({ length: width * height * depth * frames }, (_, at) => {
    const [x, y, z] = [at % width, Math.floor(at / width) % height, Math.floor(at / width / height)];
    const bent = (a, b) =>
      Math.floor(a / side + 0.7 * Math.sin((1.7 * b) / side + phase) + 1 + (0.8 * random()) / side);
    const patch = bent(x, y + z) + 61 * bent(y, x) + 977 * Math.floor(z / side) + Number(random() < specks);
    return values[patch % values.length];
  });
}

/** Writes outputs under these names, and gives their paths. */
export async function written(labelling, names, options = {}, context = {}) {
  const folder = temporaryFolder();
  const files = Object.fromEntries(Object.entries(names).map(([output, name]) => [output, join(folder, name)]));
  await writeOutputs(labelling, files, options, inlineContext(context));
  return files;
}

export async function featuresOf(labelling, options?) {
  return JSON.parse(readFileSync((await written(labelling, { polygons: 'p.geojson' }, options)).polygons, 'utf8'))
    .features;
}

export const askPython = (python, question, input) =>
  JSON.parse(
    execFileSync(python, [join(ROOT, 'test/pipeline/outputs/readers.py'), question], {
      input: JSON.stringify(input),
      encoding: 'utf8',
    }),
  );
