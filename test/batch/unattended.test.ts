// Runs on machines that lose power, hold files open, limit addresses or crash. All but `ulimit -v` is simulated.
import { spawnSync } from 'node:child_process';
import {
  closeSync,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { publish } from '../../src/batch/publish.js';
import { isIntact, sealFolder } from '../../src/io/result/seal.js';
import { CLI, temporaryFolder, ultrashed } from '../support/cli.js';
import { itWithSignals } from '../support/system.js';
import { preloading, put, putImage, readJson, resultsIn, start, statuses, until, withFault } from './support.js';

function dataset(names, side = 40) {
  const root = temporaryFolder();
  for (const [seed, name] of [...names].entries()) putImage(join(root, `in/${name}.npy`), seed, side);
  const output = join(root, 'out');
  const args = ['run', join(root, 'in'), '--out', output];
  return {
    root,
    output,
    args,
    run: (flags = [], options = {}) => ultrashed([...args, ...flags], options),
    outcome: () => statuses(readJson(output, 'report.json')),
  };
}

/** What a power failure can leave of a file: its size and time, with zeros from some place on. */
function wipe(path, from = 0) {
  const { atime, mtimeMs } = statSync(path);
  writeFileSync(path, readFileSync(path).fill(0, from));
  utimesSync(path, atime, new Date(Math.floor(mtimeMs) - 1));
}

describe('a power failure', () => {
  it('cannot leave zeros that count as a result, a report or a contact sheet', () => {
    const { output, run, outcome } = dataset('abc');
    run();
    const whole = resultsIn(output);
    wipe(join(output, 'a.npy/w2.tif'), 1000);
    for (const file of ['b.npy/meta.json', 'report.json', 'index.html']) wipe(join(output, file));
    expect(run().status).toBe(0);
    expect(outcome()).toEqual({ 'a.npy': 'done', 'b.npy': 'done', 'c.npy': 'skipped' });
    expect(resultsIn(output)).toEqual(whole);
    expect(readFileSync(join(output, 'index.html'), 'utf8')).toContain('c.npy');
  });

  it('finds every large file flushed before its result is published, and small ones never wait for that', () => {
    const unflushable = withFault({ call: 'open', path: 'w2\\.npy$', action: 'EIO' });
    const [small, large] = [dataset('a'), dataset('a', 400)];
    for (const { run } of [small, large]) run(['--format', 'npy'], unflushable);
    expect([small.outcome(), large.outcome()]).toEqual([{ 'a.npy': 'done' }, { 'a.npy': 'failed' }]);
    expect(resultsIn(large.output)).toEqual({});
  });
});

it('an entry that is a folder is checked, replaced and dropped like a file', async () => {
  const output = temporaryFolder();
  const result = join(output, 'result');
  async function store(...names) {
    const staged = join(output, 'staged');
    for (const name of names) put(join(staged, name), name);
    const seal = await sealFolder(staged);
    put(join(staged, 'meta.json'), JSON.stringify({ formatVersion: 1, source: {}, ...seal }));
    return { seal, dropped: await publish(staged, output, 'result') };
  }
  await store('w1.zarr/0/c/0', 'w2.zarr/0/c/9');
  const { seal, dropped } = await store('w2.zarr/0/c/0', 'w2.zarr/0/c/1');
  expect([dropped, readdirSync(output), readdirSync(join(result, 'w2.zarr/0/c'))]).toEqual([
    ['w1.zarr'],
    ['result'],
    ['0', '1'],
  ]);
  const intact = () => isIntact(result, seal, statSync(join(result, 'meta.json')).mtimeMs);
  expect(intact()).toBe(true);
  wipe(join(result, 'w2.zarr/0/c/1'));
  expect(intact()).toBe(false);
  rmSync(join(result, 'w2.zarr/0/c/1'));
  expect(intact()).toBe(false);
});

it('a rerun says which earlier outputs it drops, beforehand and in its report', () => {
  const { output, run } = dataset('a');
  run(['--emit', 'w1,w2', '--omega', 20, '--outputs', 'labels,table']);
  const fewer = ['--emit', 'w2', '--omega', 30];
  expect(run([...fewer, '--dry-run']).stdout).toContain('a.npy, which drops regions.csv, w1.tif\n');
  expect(run(fewer).stderr).toMatch(/^note: this run drops regions\.csv, w1\.tif from an earlier result/);
  expect(readJson(output, 'report.json').images[0].warnings).toEqual([expect.stringContaining('regions.csv, w1.tif')]);
});

it('a rerun of `segment` foretells only what it does drop', () => {
  const { args } = dataset('a');
  const segment = (...flags) => ultrashed(['segment', ...args.slice(1), ...flags]).stdout;
  segment();
  expect(segment('--regions', 3, '--dry-run')).toMatch(/a\.npy\n1 to do/);
  expect(segment('--outputs', 'labels,table', '--dry-run')).toContain('which drops contours.png\n');
});

describe('an image that crashes native code', () => {
  const deadly = withFault({ call: 'openSync', path: 'in/b\\.npy$', action: 'segfault' });

  it('ends one `run`; every later one fails only that image, until it is mended', () => {
    const { output, run, outcome } = dataset('abc');
    expect(run([], deadly).stdout).toBe('');
    expect(run([], deadly).stderr).toMatch(/^failed: .*b\.npy: it crashed its process with .*convert it/m);
    expect(Object.keys(resultsIn(output))).toEqual(['a.npy', 'c.npy']);
    expect(run([], deadly).status).toBe(1);
    expect(outcome()).toEqual({ 'a.npy': 'skipped', 'b.npy': 'failed', 'c.npy': 'skipped' });
    expect(run().status).toBe(0);
    expect(existsSync(join(output, '.ultrashed'))).toBe(false);
  });

  it('does not even end a `job`', () => {
    const { root, outcome } = dataset('abc');
    const { status, stderr } = ultrashed(['job', put(join(root, 'job.yaml'), 'inputs: in\noutput: out')], deadly);
    expect([status, outcome()]).toEqual([1, { 'a.npy': 'done', 'b.npy': 'failed', 'c.npy': 'done' }]);
    expect(stderr).toContain('starting again');
  });
});

itWithSignals.each([
  ['SIGTERM', 143],
  ['SIGKILL', null],
])("%s reaches a job's second process", async (signal, status) => {
  const { root } = dataset('ab');
  const touch = join(root, 'stuck');
  const hang = withFault({ call: 'renameSync', to: 'w2\\.tif', action: 'hang', touch });
  const job = start(['job', put(join(root, 'job.yaml'), 'inputs: in\noutput: out')], hang);
  await until(() => existsSync(touch));
  job.child.kill(signal);
  // Its output closes only when both processes have gone.
  expect(await job.ended).toBe(status);
});

it('names that differ by case share a result only where the file system says so', () => {
  const { root, output } = dataset('');
  const args = ['run', putImage(join(root, 'x/a.npy')), putImage(join(root, 'y/A.npy')), '--out', output, '--dry-run'];
  const caseless = existsSync(join(root, 'X'));
  expect(ultrashed(args).status).toBe(caseless ? 2 : 0);
  expect(ultrashed(args, preloading('caseless.cjs')).stderr).toContain('would share the result folder');
  expect(readdirSync(root)).toEqual(['x', 'y']);
});

describe('a file that another program holds open, as on Windows', () => {
  it('is waited for', () => {
    const { output, run } = dataset('a');
    const held = withFault({ call: 'renameSync,rename', to: '\\.old$|out/[^/]+$', times: 4, action: 'EPERM' });
    expect([run([], held).status, run(['--force'], held).status]).toEqual([0, 0]);
    expect(readdirSync(output)).toEqual(['a.npy', 'index.html', 'report.json']);
  });

  it('fails its image in the end, and the old result stays', () => {
    const { output, run } = dataset('a');
    run();
    const before = resultsIn(output);
    const { stderr } = run(['--format', 'npy'], withFault({ call: 'renameSync', to: '\\.old$', action: 'EBUSY' }));
    expect(stderr).toMatch(/^failed: .*cannot replace .*close any program/m);
    expect(resultsIn(output)).toEqual(before);
  });
});

it('threads that cannot start fail their images with the cause', () => {
  const { status, stderr } = dataset('ab').run([], preloading('threadless.cjs'));
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^(failed: .*cannot start a thread: EMFILE.*\n){2}$/)]);
});

it.runIf(existsSync('/dev/full'))('a log on a full disk costs no image, and prints no stack trace', () => {
  const { run, outcome } = dataset('ab');
  const full = openSync('/dev/full', 'w');
  run([], { stdio: ['ignore', 'pipe', full] });
  expect(outcome()).toEqual({ 'a.npy': 'done', 'b.npy': 'done' });
  const { status, stderr } = run([], { stdio: ['ignore', full, 'pipe'] });
  closeSync(full);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/^ultrashed: cannot write to the standard output.*\n$/)]);
});

it.runIf(process.platform === 'linux')('under ulimit -v of 8 GiB, many threads give the usual results', () => {
  const { output, args, run } = dataset('abcd', 200);
  const flags = ['--threads', '4', '--memory', '1G', '--tile', '64', '--regions', '20'];
  const command = ['-c', 'ulimit -v 8388608 && exec "$@"', 'sh', process.execPath, CLI, ...args, ...flags];
  const { status, stderr } = spawnSync('sh', command, { encoding: 'utf8' });
  expect(status, stderr).toBe(0);
  const limited = resultsIn(output);
  run([...flags, '--force']);
  expect(limited).toEqual(resultsIn(output));
});
