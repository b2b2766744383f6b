// Where a component widens at every pixel, summaries grow with the image, which its header cannot tell.
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { loadArray, saveArray } from '../support/arrays.js';
import { temporaryFolder, ultrashed } from '../support/cli.js';

const LENGTH = 3_000_000;
const folder = temporaryFolder();
const input = join(folder, 'squares.npy');
saveArray(
  input,
  new Float64Array(LENGTH).map((_, x) => x * x),
  [1, LENGTH],
);
const run = (memory) =>
  ultrashed(['run', input, '--out', join(folder, memory), '--format', 'npy', '--threads', 1, '--memory', memory]);

function expectSquares(memory) {
  expect(run(memory)).toMatchObject({ status: 0 });
  const { data } = loadArray(join(folder, memory, 'squares.npy/w2.npy'));
  expect(data.subarray(0, LENGTH - 1).every((range, x) => range === (x + 1) ** 2)).toBe(true);
}

it('computes a row of squares in memory', () => expectSquares('2G'));

it('computes it in the memory that its refusal names', () => {
  const { status, stderr } = run('200M');
  expect(status).toBe(1);
  expectSquares(/squares\.npy: needs --memory (\d+M)/.exec(stderr)[1]);
});
