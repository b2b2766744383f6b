import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, it } from 'vitest';
import { cut, openResult, read } from '#dist/src/api/index.js';
import { editsText } from '../../../src/core/atoms/edits.js';
import { generate } from '../../../src/core/raster/generate.js';
import { loadArray } from '../../support/arrays.js';
import { workspace } from './results.js';

const { path, attempt, succeed, save } = workspace();
const SHAPE = { width: 90, height: 70 };
const SPLIT = { action: 'split', x: 40, y: 30 } as const;
const labelsIn = (file) => [...loadArray(path(file)).data];

beforeAll(() => {
  save('a.npy', generate('textured', SHAPE), [70, 90]);
  writeFileSync(path('edits.json'), editsText(SHAPE, [SPLIT]));
  succeed('segment a.npy --out one --format npy --regions 6');
});

it('splits one region of the held cut, alike on the command line, in the library and in a job', async () => {
  succeed('cut one/a.npy --edits edits.json --out split.npy');
  const [before, after] = [labelsIn('one/a.npy/labels.npy'), labelsIn('split.npy')];
  expect(new Set(after.map((label, at) => `${label} ${before[at]}`)).size).toBe(7);
  expect(new Set(after.filter((_, at) => before[at] === before[30 * 90 + 40])).size).toBe(2);

  const result = await openResult(path('one/a.npy'));
  const labelsAfter = async (edits) => [...(await read(await cut(result, { edits }))).data];
  expect(await labelsAfter([SPLIT])).toEqual(after);
  expect(await labelsAfter([SPLIT, { ...SPLIT, action: 'join' }])).toEqual(before);

  const job = { inputs: ['a.npy'], output: 'two', options: { find: 'regions', format: 'npy' } };
  writeFileSync(path('job.json'), JSON.stringify({ ...job, cuts: [{ regions: 6, edits: 'edits.json' }] }));
  succeed('job job.json');
  expect(labelsIn('two/a.npy/labels.npy')).toEqual(after);
  // Other edits are another job.
  writeFileSync(path('edits.json'), editsText(SHAPE, [SPLIT, SPLIT]));
  succeed('job job.json');
  expect(JSON.parse(readFileSync(path('two/a.npy/meta.json'), 'utf8')).regions).toEqual([8]);
});

it('says which edits are wrong, or change nothing', async () => {
  const result = await openResult(path('one/a.npy'));
  for (const [text, message] of [
    ['split', /it is not JSON/],
    ['null', /must be a list of edits/],
    [editsText({ width: 9, height: 70 }, []), /for an image of 9×70/],
    [editsText(SHAPE, [SPLIT, { ...SPLIT, x: 90 }]), /edit 2 needs a whole x from 0 to 89/],
    [editsText(SHAPE, [{ ...SPLIT, action: 'cut' }]), /edit 1 needs split or join/],
  ]) {
    writeFileSync(path('bad.json'), text);
    await expect(cut(result, { edits: path('bad.json') })).rejects.toThrow(message);
  }
  const { warnings } = await cut(result, { regions: 1, edits: [{ ...SPLIT, action: 'join' }] });
  expect(warnings).toEqual([expect.stringContaining('1 of the 1 edits changed nothing')]);
  expect(attempt('cut one/a.npy --edits edits.json --markers a.npy --out x.npy').status).toBe(2);
});
