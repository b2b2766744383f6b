import { existsSync, readdirSync, readFileSync, rmSync, statSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { readReports } from '../../src/batch/report.js';
import { ROOT, temporaryFolder, ultrashed } from '../support/cli.js';
import { WINDOWS } from '../support/system.js';
import { npy, put, putImage, readJson, resultsIn, start, statuses, until } from './support.js';

function dataset(...names) {
  const folder = temporaryFolder();
  const [input, output] = [join(folder, 'in'), join(folder, 'in/out')];
  for (const [seed, name] of names.entries()) putImage(join(input, `${name}.npy`), seed);
  const run = (...flags) => {
    const { status, stdout, stderr } = ultrashed(['run', input, '--out', output, '--json', ...flags]);
    return { status, stderr, images: stdout && statuses(JSON.parse(stdout)) };
  };
  return { folder, input, output, run };
}

describe('run', () => {
  it('finishes the good and the all-nodata images, names the three bad ones with their causes, and exits 1', () => {
    const { input, output } = dataset('good');
    const photograph = readFileSync(join(ROOT, 'datasets/camera.png'));
    put(join(input, 'photograph.png'), photograph);
    put(join(input, 'nodata.npy'), npy('u8', [5, 5], new Uint8Array(25).fill(255)));
    put(join(input, 'empty.tif'));
    put(join(input, 'truncated.png'), photograph.subarray(0, photograph.length / 2));
    put(join(input, 'text.tif'), 'This is not an image at all.\n');

    const { status, stdout, stderr } = ultrashed(['run', '.', '--out', 'out', '--nodata', 255], { cwd: input });
    expect(status).toBe(1);
    expect(stdout).toMatch(/^3 done, 3 failed in .*; results in out\n$/);
    expect(stderr.match(/^failed: .*/gm).sort()).toEqual([
      expect.stringMatching(/^failed: empty\.tif: .*empty/),
      expect.stringMatching(/^failed: text\.tif: .*(text|not)/),
      expect.stringMatching(/^failed: truncated\.png: .*(truncated|cut short|ends)/),
    ]);
    expect(readdirSync(output).sort()).toEqual([
      'good.npy',
      'index.html',
      'nodata.npy',
      'photograph.png',
      'report.json',
    ]);
    expect(readJson(output, 'nodata.npy/meta.json').maps.mask).toBeDefined();
    expect(readJson(output, 'report.json').images.slice(0, 2)).toMatchObject([
      { source: join(input, 'empty.tif'), status: 'failed', error: expect.stringContaining('empty') },
      { result: 'good.npy', status: 'done', seconds: expect.any(Number), pixels: 1600 },
    ]);
  });

  it('redoes what changed or is damaged and nothing else, and keeps the files that it did not write', () => {
    const { input, output, run } = dataset(
      'same',
      'edited',
      'short',
      'missing',
      'altered',
      'garbled',
      'older',
      'unlabelled',
    );
    run();
    const before = resultsIn(output);
    const untouched = statSync(join(output, 'same.npy/w2.tif')).mtimeMs;
    putImage(join(input, 'edited.npy'), 99);
    putImage(join(input, 'new.npy'));
    truncateSync(join(output, 'short.npy/w1.tif'), 10);
    utimesSync(join(output, 'short.npy/w1.tif'), 0, 0);
    rmSync(join(output, 'missing.npy/preview.png'));
    put(join(output, 'altered.npy/w2.tif'), readFileSync(join(output, 'altered.npy/w2.tif')).reverse());
    truncateSync(join(output, 'garbled.npy/meta.json'), 30);
    put(
      join(output, 'older.npy/meta.json'),
      JSON.stringify({ ...readJson(output, 'older.npy/meta.json'), formatVersion: 0.5 }),
    );
    rmSync(join(output, 'unlabelled.npy/meta.json'));
    for (const name of ['edited', 'garbled']) put(join(output, `${name}.npy/notes/mine.txt`), name);

    const planned = run('--dry-run').images;
    expect(existsSync(join(output, 'new.npy'))).toBe(false);
    const { images } = run();
    expect(Object.keys(images).filter((name) => images[name] !== 'done')).toEqual(['same.npy']);
    expect(Object.keys(planned).filter((name) => planned[name] !== 'pending')).toEqual(['same.npy']);
    expect(statSync(join(output, 'same.npy/w2.tif')).mtimeMs).toBe(untouched);
    for (const name of ['edited', 'garbled']) {
      expect(readFileSync(join(output, `${name}.npy/notes/mine.txt`), 'utf8')).toBe(name);
      rmSync(join(output, `${name}.npy/notes`), { recursive: true });
    }
    const { 'edited.npy': edited, 'new.npy': _, ...repaired } = resultsIn(output);
    expect({ ...repaired, 'edited.npy': before['edited.npy'] }).toEqual(before);
    expect(edited['w2.tif']).not.toBe(before['edited.npy']['w2.tif']);
  });

  it('redoes a result for other options or by force, and keeps it when its replacement fails', () => {
    const { input, output, run } = dataset('a');
    run();
    expect(run('--connectivity', 4, '--threads', 1).images).toEqual({ 'a.npy': 'skipped' });
    expect(run('--force').images).toEqual({ 'a.npy': 'done' });
    expect(run('--connectivity', 8).images).toEqual({ 'a.npy': 'done' });
    run('--format', 'npy', '--emit', 'w2');
    const before = resultsIn(output);
    expect(Object.keys(before['a.npy'])).toEqual(['meta.json', 'w2.npy']);
    truncateSync(join(input, 'a.npy'), 200);
    expect(run()).toMatchObject({ status: 1, images: { 'a.npy': 'failed' } });
    expect(resultsIn(output)).toEqual(before);
  });

  it('overwrites nothing of the user', () => {
    const { output, run } = dataset('file', 'folder', 'result');
    run('--emit', 'w2');
    for (const name of ['file.npy', 'folder.npy']) rmSync(join(output, name), { recursive: true });
    const mine = ['file.npy', 'folder.npy/preview.png', 'result.npy/w1.tif', 'report.json', 'index.html'];
    for (const name of mine) put(join(output, name), 'mine');
    const { status, stderr } = run();
    expect(status).toBe(1);
    expect(stderr.match(/; move it$/gm)).toHaveLength(3);
    expect(stderr).toContain('report.json is not from a run');
    for (const name of mine) expect(readFileSync(join(output, name), 'utf8')).toBe('mine');
  });

  it('lets shards and other runs work in one output folder at once', async () => {
    const { folder, input, output } = dataset(...'abcdefghij');
    ultrashed(['run', input, '--out', join(folder, 'alone')]);
    const runs = [['--shard', '0/2'], ['--shard', '1/2'], [], []].map((flags) =>
      start(['run', input, '--out', output, '--force', ...flags]),
    );
    expect(await Promise.all(runs.map(({ ended }) => ended))).toEqual([0, 0, 0, 0]);
    expect(resultsIn(output)).toEqual(resultsIn(join(folder, 'alone')));
    expect(
      readdirSync(output)
        .filter((name) => !name.endsWith('.npy'))
        .sort(),
    ).toEqual(['index.html', 'report-1-of-2.json', 'report-2-of-2.json', 'report.json']);
    rmSync(join(output, 'report.json'));
    expect((await readReports(output)).images).toHaveLength(10);
  });

  it('refuses what cannot fit with a figure that then works, on fewer threads', () => {
    const { input, output, run } = dataset('small');
    expect(run('--memory', '20M')).toMatchObject({ status: 2, stderr: expect.stringContaining('needs --memory') });
    putImage(join(input, 'large.npy'), 1, 1500);
    const refused = run('--memory', '196M');
    expect(refused.images).toEqual({ 'large.npy': 'failed', 'small.npy': 'done' });
    expect(readJson(output, 'small.npy/meta.json').execution.threads).toBe(1);
    const [, figure] = /large\.npy: needs --memory (\w+)/.exec(refused.stderr);
    expect(run('--memory', figure).images).toEqual({ 'large.npy': 'done', 'small.npy': 'skipped' });
  });
});

describe('a job file', () => {
  it('gives the results of the same flags, from any folder', () => {
    const { folder, input } = dataset('a');
    const file = put(
      join(folder, 'job.yaml'),
      'inputs: in\noutput: from-file\noptions: { format: npy, connectivity: 8 }\ncuts: [{ regions: 5 }]',
    );
    expect(ultrashed(['job', file, '--quiet'])).toMatchObject({ status: 0, stdout: '', stderr: '' });
    ultrashed([
      'run',
      input,
      '--out',
      join(folder, 'from-flags'),
      '--format',
      'npy',
      '--connectivity',
      8,
      '--regions',
      5,
    ]);
    expect(resultsIn(join(folder, 'from-file'))).toEqual(resultsIn(join(folder, 'from-flags')));
    const labels = readFileSync(join(folder, 'from-file/a.npy/labels.npy')).subarray(-1600 * 4);
    expect(new Set(new Uint32Array(Uint8Array.from(labels).buffer))).toEqual(new Set([1, 2, 3, 4, 5]));
  });

  it('on a schedule picks up a file added between two ticks, and redoes nothing else', async () => {
    const { folder, input } = dataset('first');
    const file = put(
      join(folder, 'job.yaml'),
      'inputs: in\noutput: out\noptions: { settle: 0.2 }\nschedule: "* * * * * *"',
    );
    const schedule = start(['schedule', file, '--json']);
    const ticks = () =>
      schedule.stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line));
    await until(() => ticks().length > 0);
    putImage(join(input, 'second.npy'));
    await until(() => ticks().some((report) => statuses(report)['second.npy'] === 'skipped'));
    schedule.child.kill('SIGTERM');
    expect(await schedule.ended).toBe(WINDOWS ? null : 0);
    const computed = ticks().flatMap(({ images }) => images.filter(({ status }) => status !== 'skipped'));
    expect(computed).toMatchObject([
      { result: 'first.npy', status: 'done' },
      { result: 'second.npy', status: 'done' },
    ]);
  });
});
