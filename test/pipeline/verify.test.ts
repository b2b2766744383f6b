import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { verifyResult } from '../../src/api/inspect-result.js';
import { generate } from '../../src/core/raster/generate.js';
import { bytesOf } from '../../src/core/raster/samples.js';
import { HIERARCHIES } from '../../src/pipeline/hierarchy/names.js';
import { ultrashed } from '../support/cli.js';
import { resultOf, saveNpy } from './hierarchy/support.js';

const verify = (result, name, memory?) => verifyResult(result.folder, name, { memory });

/** Two frames of the rows `0 1 2 4 20` and `0 1 2 4 20`; `edit` changes the second frame of one map. */
async function tampered(name, edit) {
  const data = Float32Array.from(Array(4).fill([0, 1, 2, 4, 20]).flat());
  const { result, read } = await resultOf(saveNpy(data, [2, 1, 1, 2, 5]), {
    emit: ['w1', 'w2', 'gradient'],
    format: 'npy',
  });
  const path = join(result.folder, `${name}.npy`);
  const [file, frame] = [readFileSync(path), bytesOf((await read(name, 1)).map(edit))];
  file.set(frame, file.length - frame.length);
  writeFileSync(path, file);
  return result;
}

it.each([
  [{ type: 'u8', depth: 1, bands: 1 }, { connectivity: 8 }],
  [{ type: 'f32', depth: 1, bands: 3 }, { metric: 'l2' }],
  [{ type: 'i16', depth: 6, bands: 2 }, { metric: 'l1' }],
])('passes every hierarchy of %o', async (spec, options) => {
  const data = generate('textured', { width: 30, height: 20, ...spec });
  const maps = ['w1', 'w2', ...Object.keys(HIERARCHIES)];
  const emit = [...maps, 'gradient', 'range'];
  const { result } = await resultOf(saveNpy(data, [1, spec.bands, spec.depth, 20, 30]), {
    ...options,
    emit,
    nodata: data[0],
  });
  expect((await verify(result)).map(({ map, holds }) => [map, holds])).toEqual(maps.map((map) => [map, true]));
});

it.each([
  ['w2', (v, e) => (e === 3 ? 21 : v), /"right" of x=3 y=0 frame=1 holds 21, but a path joins its pixels at level 20/],
  ['w2', (v, e) => (e === 17 ? 1 : v), /"down" of x=2 y=1 frame=1 holds 1, but it does not exist/],
  ['w2', (v, e) => (e === 1 ? Number.NaN : v), /holds NaN, which is no level/],
  ['w2', (v, e) => (e % 5 === 0 && v === 2 ? 1 : v), /holds 1, but another edge of the same component of w1 holds 2/],
  ['w2', (v) => (v === 20 ? 15 : v), /holds 15, which is not the range of any component whose w1 is 16/],
  ['w1', (v) => (v === 16 ? 17 : v), /holds 17, but the gradient joins its pixels at level 16/],
])('finds a changed edge in %s: %#', async (name, edit, message) => {
  const [{ holds, counterExample }] = await verify(await tampered(name, edit), name);
  expect([holds, counterExample.frame]).toEqual([false, 1]);
  expect(counterExample.message).toMatch(message);
});

it('refuses a map that is not there, and too little memory', async () => {
  const result = await tampered('w1', (v) => v);
  await expect(verify(result, 'area')).rejects.toThrow(/has no edge map "area", only w1, w2, gradient/);
  await expect(verify(result, 'w1', 1000)).rejects.toThrow(/needs ‘memory’/);
});

it('the command exits with 1 and names the edge', async () => {
  const { folder } = await tampered('w2', (v, e) => (e === 3 ? 21 : v));
  const good = 'w1: an ultrametric watershed, in agreement with gradient\n';
  expect(ultrashed(['verify', folder, '--map', 'w1'])).toMatchObject({ status: 0, stdout: good });
  const { status, stdout } = ultrashed(['verify', folder, '--json']);
  expect(status).toBe(1);
  expect(JSON.parse(stdout)).toMatchObject({
    holds: false,
    maps: [
      { map: 'w1', holds: true },
      { map: 'w2', counterExample: { frame: 1, x: 3, y: 0, z: 0, direction: 'right' } },
    ],
  });
});
