import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, it } from 'vitest';
import { createPool } from '../../src/runtime/pool.js';
import { put } from '../batch/support.js';
import { temporaryFolder } from '../support/cli.js';

const SOURCE = `let running = 0;
export const company = {
  async run(fails) {
    running++;
    await new Promise(setImmediate);
    const seen = running;
    await new Promise(setImmediate);
    running--;
    if (fails) throw new Error('as asked');
    return seen;
  },
};`;
/** Gives the number of tasks that ran in its thread beside it, itself included. */
const company = { module: pathToFileURL(put(join(temporaryFolder(), 'tasks.mjs'), SOURCE)).href, name: 'company' };

it.each([
  [false, [1, 1, 'as asked', 1]],
  [true, [1, 3, 'as asked', 3]],
])('lets tasks share a thread only if they are grouped (%s), and fails each by itself', async (grouped, expected) => {
  const pool = createPool(1);
  const tasks = [false, false, true, false].map((fails) => pool.run(company, fails, { grouped }));
  expect(await Promise.all(tasks.map((task) => task.catch(({ message }) => message)))).toEqual(expected);
  await pool.close();
});

it('starts no waiting task once it is closed', async () => {
  const pool = createPool(1);
  const outcomes = Promise.allSettled(Array.from({ length: 40 }, () => pool.run(company, false, { grouped: true })));
  await pool.close();
  expect(new Set((await outcomes).map(({ status }) => status))).toEqual(new Set(['rejected']));
  await expect(pool.run(company, false)).rejects.toThrow('stopped');
});
