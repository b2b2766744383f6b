import { existsSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { seededRandom } from '../../src/core/random.js';
import { temporaryFolder, ultrashed } from '../support/cli.js';
import { itWithSignals, KILLED, slashed } from '../support/system.js';
import { put, putImage, readJson, resultsIn, start, until, withFault } from './support.js';

const input = temporaryFolder();
const run = (output, flags = [], options = {}) =>
  ultrashed(['run', input, '--out', output, '--threads', 2, ...flags], options);
const CHANGES =
  'openSync,writeSync,writeFileSync,mkdirSync,renameSync,unlinkSync,rmSync,rename,unlink,rm,rmdir,writeFile';
let undisturbed = {};
let listing = [];

beforeAll(() => {
  for (const [seed, name] of [...'abcdefghijkl'].entries()) putImage(join(input, `${name}.npy`), seed);
  const output = temporaryFolder();
  run(output);
  [undisturbed, listing] = [resultsIn(output), readdirSync(output)];
});

describe('where a renamed folder replaces a file, as on Windows', () => {
  const windows = withFault({ call: 'renameSync', action: 'replace' });

  it("leaves a user's file that stands where a result would go", () => {
    const output = temporaryFolder();
    put(join(output, 'a.npy'), 'mine');
    const { status, stderr } = run(output, [], windows);
    expect([status, readFileSync(join(output, 'a.npy'), 'utf8')]).toEqual([1, 'mine']);
    expect(stderr).toContain('is in the way');
  });

  it('refuses an output folder that is the input under another name', () => {
    const alias = join(temporaryFolder(), 'photos');
    symlinkSync(input, alias, 'junction');
    const { status, stderr } = ultrashed(['run', join(input, 'a.npy'), '--out', alias], windows);
    expect([status, statSync(join(input, 'a.npy')).isFile()]).toEqual([2, true]);
    expect(stderr).toContain('would take its place');
  });
});

describe('after SIGKILL', () => {
  it.each(['run', 'segment'])(
    'at seeded moments of %s, every visible result is whole, and the end is as ever',
    (command) => {
      const [output, calm] = [temporaryFolder(), temporaryFolder()];
      const work = (folder, options = {}) => ultrashed([command, input, '--out', folder, '--threads', 2], options);
      work(calm);
      const expected = resultsIn(calm);
      const random = seededRandom(7);
      const progress = new Set();
      for (let kills = 0; ; kills++) {
        const nth = 1 + Math.floor(random() * (30 + 14 * kills));
        const { status, signal } = work(
          output,
          withFault({ call: CHANGES, path: `^(${slashed(output)}|\\d+$)`, nth, action: 'kill' }),
        );
        const visible = resultsIn(output);
        for (const [name, content] of Object.entries(visible)) expect(content).toEqual(expected[name]);
        if (status === 0) break;
        expect({ status, signal }).toEqual(KILLED);
        progress.add(Object.keys(visible).length);
      }
      expect(progress.size).toBeGreaterThan(2);
      expect(Object.keys(expected)).toHaveLength(12);
      expect(resultsIn(output)).toEqual(expected);
      expect(readdirSync(output)).toEqual(listing);
    },
  );

  it.each([
    ['before the old result steps aside', { call: 'renameSync', path: 'a\\.npy$' }],
    ['between the two renames', { call: 'renameSync', path: '/\\d+$' }],
    ["before the user's file moves over", { call: 'renameSync', path: 'mine\\.txt$' }],
    ['while the old result is removed', { call: 'rm', path: '\\.old/', nth: 2 }],
    ['while the contact sheet is written', { call: 'rename', path: '\\.html$' }],
  ])("%s, the next run ends whole, with the user's file and no leftovers", (_, fault) => {
    const output = temporaryFolder();
    const args = ['run', join(input, 'a.npy'), '--out', output];
    ultrashed([...args, '--format', 'npy']);
    put(join(output, 'a.npy/mine.txt'), 'mine');
    expect(ultrashed(args, withFault({ ...fault, action: 'kill' }))).toMatchObject(KILLED);
    expect(ultrashed(args).status).toBe(0);
    expect(readFileSync(join(output, 'a.npy/mine.txt'), 'utf8')).toBe('mine');
    rmSync(join(output, 'a.npy/mine.txt'));
    expect(resultsIn(output)).toEqual({ 'a.npy': undisturbed['a.npy'] });
    expect(readdirSync(output).sort()).toEqual(['a.npy', 'index.html', 'report.json']);
  });
});

/** Starts a run that never gets past writing its first W². */
async function stuckRun(output) {
  const touch = join(temporaryFolder(), 'stuck');
  const stuck = start(
    ['run', input, '--out', output],
    withFault({ call: 'renameSync', to: 'w2\\.tif', action: 'hang', touch }),
  );
  await until(() => existsSync(touch));
  return stuck;
}

itWithSignals.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
])('%s stops in the middle of an image and leaves only the report', async (signal, status) => {
  const output = temporaryFolder();
  const stuck = await stuckRun(output);
  stuck.child.kill(signal);
  expect(await stuck.ended).toBe(status);
  expect(readdirSync(output).sort()).toEqual(['index.html', 'report.json']);
  expect(readJson(output, 'report.json')).toMatchObject({ images: [], remaining: 12 });
});

it('a second run of a job waits for the first, but only while that lives', async () => {
  const output = temporaryFolder();
  const first = await stuckRun(output);
  const second = start(['run', input, '--out', output]);
  await until(() => second.stderr.includes(`waiting for process ${first.child.pid}`));
  first.child.kill('SIGKILL');
  expect(await second.ended).toBe(0);
  expect(readdirSync(output)).toEqual(listing);
});

it('a crashed thread fails one image, and not those that shared the thread', () => {
  const output = temporaryFolder();
  const fault = { call: 'openSync', path: 'e\\.npy$', worker: true, action: 'crash' };
  const { status, stderr } = run(output, [], withFault(fault));
  expect(status).toBe(1);
  expect(stderr.match(/^failed: .*/gm)).toEqual([expect.stringMatching(/e\.npy: a thread crashed/)]);
  const { 'e.npy': _, ...others } = undisturbed;
  expect(resultsIn(output)).toEqual(others);
});

it('a full disk ends the run with one clear line, and leaves no part of a result', () => {
  const output = temporaryFolder();
  const { status, stderr } = run(output, [], withFault({ call: 'renameSync', to: 'w2\\.tif', action: 'ENOSPC' }));
  expect(status).toBe(1);
  expect(stderr).toMatch(/^ultrashed: cannot write to .*: the disk is full; make room[^\n]*\n$/);
  expect(readdirSync(output).sort()).toEqual(['index.html', 'report.json']);
});

it('an output folder that cannot be made is one clear line', () => {
  const { status, stderr } = run(join(input, 'a.npy/out'));
  expect(status).toBe(1);
  expect(stderr).toMatch(/^ultrashed: cannot write to .*: a file stands where a folder should be; choose another/);
});
