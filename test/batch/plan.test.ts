import { appendFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { describe, expect, it } from 'vitest';
import { placeName, readJob } from '../../src/batch/job/job.js';
import { findDataset, planJob } from '../../src/batch/plan.js';
import { UsageError } from '../../src/core/errors.js';
import { temporaryFolder } from '../support/cli.js';
import { linkFolder } from '../support/system.js';
import { npy, put, putImage } from './support.js';

function folderWith(...names) {
  const base = join(temporaryFolder(), 'a [folder]');
  for (const name of names) put(join(base, name));
  return base;
}
const jobIn = (base, inputs, rest = {}) => readJob({ inputs, output: 'out', ...rest }, { base, name: placeName });
const resultsOf = async (...args) => (await findDataset(jobIn(...args), {})).inputs.map(({ result }) => result);
const planOf = async (job) => planJob(job, (await findDataset(job, {})).inputs, new AbortController().signal);

describe('finding images', () => {
  it('names results by the path below a folder or a glob, and by the name of a file', async () => {
    const base = folderWith(
      'in/10.png',
      'in/2.TIF',
      'in/deep/雲 1.jpg',
      'g/x/a.png',
      'g/y/a.png',
      'g/y/b.tif',
      'f/raw.dat',
    );
    expect(await resultsOf(base, ['in', 'g/*/*.png', 'f/raw.dat'])).toEqual([
      '2.TIF',
      '10.png',
      'deep/雲 1.jpg',
      'x/a.png',
      'y/a.png',
      'raw.dat',
    ]);
    expect(await resultsOf(base, ['g/**'])).toEqual(['x/a.png', 'y/a.png', 'y/b.tif']);
    expect(await resultsOf(base, ['f/*.dat', 'f/raw.dat'])).toEqual(['raw.dat']);
  });

  it('passes over hidden files, sidecars and text in silence, and other files with a note', async () => {
    const base = folderWith('in/a.tif', 'in/a.tif.ovr', 'in/._a.tif', 'in/Thumbs.db', 'in/.git/b.png', 'in/cells.czi');
    for (const name of ['notes.txt', 'README', 'a.md', 'job.yaml', 'a.JSON', 'make.ts']) put(join(base, 'in', name));
    for (const inputs of [['in'], ['in/*']]) {
      const found = await findDataset(jobIn(base, inputs), {});
      expect(found.inputs.map(({ result }) => result)).toEqual(['a.tif']);
      expect(found.notes).toEqual([expect.stringMatching(/passed over .*cells\.czi: /)]);
    }
    expect(await resultsOf(base, ['in/a.tif', 'in/a.tif.ovr'])).toEqual(['a.tif']);
    expect(await resultsOf(base, ['in/._a.tif', 'in/.git'])).toEqual(['b.png']);
    await expect(resultsOf(base, ['typo'])).rejects.toThrow('typo: there is no such file');
    await expect(resultsOf(base, ['in/*.png'])).rejects.toThrow('no images in in/*.png');
  });

  it.each(['.', '**/*.png', '**'])('reads neither the output folder nor older results from %s', async (input) => {
    const base = folderWith('a.png', 'out/stray.png', 'old/a.png/preview.png');
    put(join(base, 'old/a.png/meta.json'), JSON.stringify({ formatVersion: 1, source: {}, files: {} }));
    linkFolder('out', join(base, 'alias'));
    expect(await resultsOf(base, [input])).toEqual(['a.png']);
  });

  it.each(['in', 'in/**/*.png'])('follows links in %s, but not round in circles', async (input) => {
    const base = folderWith('in/sub/a.png', 'elsewhere/b.png', 'beside.png');
    const links = {
      'in/sub/loop': '..',
      'in/up': '..',
      'in/self': 'self',
      'in/far': '../elsewhere',
      'elsewhere/back': '../in',
    };
    for (const [link, target] of Object.entries(links)) linkFolder(target, join(base, link));
    expect((await resultsOf(base, [input])).sort()).toEqual(['far/b.png', 'sub/a.png']);
  });

  it.each([
    [['x', 'y'], 'out', 'would share the result folder'],
    [['x/a.png', 'z'], 'out', 'would share the result folder'],
    [['x'], 'x', 'would take its place'],
    [['report.json'], 'out', 'has its own report.json'],
  ])('refuses %j into %s', async (inputs, output, message) => {
    const base = folderWith('x/a.png', 'y/a.png', 'z/a.png/b.png', 'report.json');
    const error = await resultsOf(base, inputs, { output }).catch((error) => error);
    expect(error).toBeInstanceOf(UsageError);
    expect(error.message).toContain(message);
  });

  it('takes numbered slices as one volume, and stacks as a volume each', async () => {
    const base = folderWith();
    for (const name of ['cell/z1', 'cell/z2', 'mixed/z1', 'mixed/z2', 'mixed/projection'])
      putImage(join(base, `in/${name}.npy`));
    for (const name of ['t1', 't2'])
      put(join(base, `in/stacks/${name}.npy`), npy('u8', [6, 7, 8], new Uint8Array(336)));
    const options = { stack: 'volume' };
    const { tasks, settled } = await planOf(jobIn(base, ['in'], { options }));
    expect(tasks.map(({ result }) => result)).toEqual(['cell', 'stacks/t1.npy', 'stacks/t2.npy']);
    expect(settled).toMatchObject([
      { result: 'mixed', error: expect.stringContaining('projection.npy has no number') },
    ]);

    putImage(join(base, 'in/cell/z2.npy'), 2, 41);
    const [changed] = (await planOf(jobIn(base, ['in/cell'], { options }))).tasks;
    expect(changed.result).toBe('cell');
    expect(changed.fingerprint).not.toBe(tasks[0].fingerprint);
  });

  it('gives each image to one shard, counted from 0 or from 1, whatever else is in the folder', async () => {
    const names = Array.from({ length: 30 }, (_, index) => `${index}.png`);
    const base = folderWith(...names);
    const shards = () =>
      Promise.all([0, 1, 2, 3].map((index) => resultsOf(base, ['.'], { options: { shard: `${index}/3` } })));
    const before = await shards();
    expect(before.slice(1).flat().sort()).toEqual(names.toSorted());
    expect(before[0]).toEqual(before[3]);
    expect(Math.min(...before.map(({ length }) => length))).toBeGreaterThan(4);
    put(join(base, '00-new.png'));
    expect((await shards()).map((shard) => shard.filter((name) => name !== '00-new.png'))).toEqual(before);
  });
});

describe('planning', () => {
  it('pairs each image with the markers of its name', async () => {
    const base = folderWith('a.jpg', 'sub/b.jpg', 'c.jpg', 'seeds/a.png', 'seeds/sub/b.jpg');
    const { tasks, settled } = await planOf(jobIn(base, ['.'], { cuts: [{ markers: 'seeds' }] }));
    expect(tasks.map(({ options }) => relative(base, options.cuts[0].markers))).toEqual([
      'seeds/a.png',
      'seeds/sub/b.jpg',
    ]);
    expect(settled).toMatchObject([{ result: 'c.jpg', error: expect.stringContaining('no image named c.*') }]);
  });

  it('counts what changes a result, and nothing else', async () => {
    const base = folderWith('a.png', 'w.npy');
    const fingerprint = async (rest) => (await planOf(jobIn(base, ['a.png'], rest))).tasks[0].fingerprint;
    const plain = await fingerprint();
    expect(
      await fingerprint({ options: { emit: ['preview', 'w2', 'w1'], metric: 'linf', threads: 1, tile: 32 } }),
    ).toBe(plain);
    const weighted = { options: { weights: 'w.npy', emit: ['area'] } };
    const others = [
      { options: { metric: 'l1' } },
      { options: { nodata: 0 } },
      { cuts: [{ alpha: 1 }] },
      { cuts: [{ alpha: 2 }] },
      weighted,
    ];
    const all = [plain, ...(await Promise.all(others.map(fingerprint)))];
    put(join(base, 'w.npy'), 'other weights');
    expect(new Set([...all, await fingerprint(weighted)]).size).toBe(7);
  });

  it('leaves a file that is still growing for the next run', async () => {
    const base = folderWith('whole.png', 'growing.png');
    const copy = setInterval(() => appendFileSync(join(base, 'growing.png'), 'more'), 20);
    const plan = await planOf(jobIn(base, ['.'], { options: { settle: 2 } })).finally(() => clearInterval(copy));
    expect(plan).toMatchObject({ tasks: [{ result: 'whole.png' }], changing: [{ result: 'growing.png' }] });
  });
});
