import { existsSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { connect } from '../../../src/batch/queue/connection.js';
import { temporaryFolder, ultrashed } from '../../support/cli.js';
import { describeNeeding, succeeds } from '../../support/needs.js';
import { FILE_LINKS, itWithSignals } from '../../support/system.js';
import { put, putImage, readJson, resultsIn, start, statuses, until, withFault } from '../support.js';

import { dataset, PASSWORD, startRedis, startWorker } from './support.js';

async function stuckWorker(redis, root, lease) {
  const touch = join(temporaryFolder(), 'stuck');
  const worker = startWorker(
    redis,
    root,
    withFault({ call: 'renameSync', to: '(w2|labels)\\.tif', nth: 2, action: 'hang', touch }),
    lease,
  );
  await until(() => existsSync(touch));
  return worker;
}

describeNeeding('redis-server', succeeds('redis-server', '--version'), 'the queue', () => {
  it.each([
    ['run', '', []],
    ['segment', 'options: { find: regions }\ncuts: [{ regions: 7 }]', ['--regions', 7]],
  ])(
    'ends with the results of a local %s, though a worker is killed in mid-image and Redis restarts',
    async (command, settings, flags) => {
      const redis = await startRedis();
      const { root, output, file } = dataset('abcdefghijkl', settings);
      const job = start(['job', file, '--queue', redis.url, '--wait', '--json']);
      const doomed = await stuckWorker(redis, root, 4);
      const survivor = startWorker(redis, root, {}, 4);
      await until(async () => (await redis.status()).images.done >= 4);

      doomed.child.kill('SIGKILL');
      await redis.kill();
      await until(() => survivor.stderr.includes('lost Redis'));
      await redis.start();
      expect(await job.ended).toBe(0);

      ultrashed([command, join(root, 'in'), '--out', join(root, 'local'), ...flags]);
      expect(resultsIn(output)).toEqual(resultsIn(join(root, 'local')));
      expect(readdirSync(output)).toEqual(readdirSync(join(root, 'local')));
      expect(Object.values(statuses(JSON.parse(job.stdout)))).toEqual(Array(12).fill('done'));
      const said = [job, doomed, survivor].flatMap(({ stdout, stderr }) => [stdout, stderr]);
      expect([...said, readFileSync(join(output, 'report.json'))].join()).not.toContain(PASSWORD);
    },
  );

  itWithSignals(
    'leaves a long image with its worker, queues a job once, and hands the image back at SIGTERM',
    async () => {
      const redis = await startRedis();
      const { root, file } = dataset('ab');
      expect(ultrashed(['job', file, '--queue', redis.url]).stdout).toBe('2 queued, 0 up to date\n');
      const worker = await stuckWorker(redis, root, 2);
      await sleep(5000);
      expect(await redis.connection.images.getActive()).toMatchObject([{ attemptsStarted: 1, stalledCounter: 0 }]);
      expect(ultrashed(['job', file, '--queue', redis.url]).stdout).toContain('already on the queue with 1 to go');
      worker.child.kill('SIGTERM');
      expect(await worker.ended).toBe(0);
      expect((await redis.status()).images).toEqual({ waiting: 1, active: 0, retrying: 0, done: 1, failed: 0 });
    },
  );

  it.runIf(FILE_LINKS)('retries a passing fault, but not an unreadable image, and keeps to its roots', async () => {
    const redis = await startRedis();
    const { root, output, file } = dataset('a');
    put(join(root, 'in/empty.tif'));
    const other = dataset('z');
    symlinkSync(join(other.root, 'in/z.npy'), join(root, 'in/link.npy'));
    startWorker(redis, root, withFault({ call: 'renameSync', to: 'w2\\.tif', nth: 1, action: 'EIO' }));
    const [job, otherJob] = [file, other.file].map((path) => start(['job', path, '--queue', redis.url, '--wait']));
    expect([await job.ended, await otherJob.ended]).toEqual([1, 1]);

    expect(statuses(readJson(output, 'report.json'))).toEqual({
      'a.npy': 'done',
      'empty.tif': 'failed',
      'link.npy': 'failed',
    });
    expect(otherJob.stderr).toContain("outside the worker's roots");
    expect(existsSync(other.output)).toBe(false);
    expect(await redis.connection.images.getCompleted()).toMatchObject([{ attemptsMade: 2 }]);
    expect(await redis.connection.images.getFailed()).toMatchObject(Array(3).fill({ attemptsMade: 1 }));
    const { stdout } = ultrashed(['status', '--queue', redis.url]);
    expect(stdout).toContain('workers: 1\nimages: 0 waiting, 0 active, 0 retrying, 1 done, 3 failed');
    expect(stdout).toMatch(/^failed: .*empty\.tif: .*empty/m);
    expect(stdout).toMatch(/^failed: .*link\.npy.* outside the worker's roots/m);

    putImage(join(root, 'in/empty.tif'));
    expect(ultrashed(['job', file, '--queue', redis.url]).stdout).toBe('2 queued, 1 up to date\n');
    expect((await redis.status()).failures.map(({ source }) => source)).not.toContain(join(root, 'in/empty.tif'));
  });

  it('on a schedule picks up a file added between two ticks, and redoes nothing else', async () => {
    const redis = await startRedis();
    const { root, output, file } = dataset(
      'a',
      'options: { settle: 0.2 }\nschedule: { cron: "* * * * * *", timezone: Asia/Tokyo }',
    );
    expect(ultrashed(['schedule', file, '--queue', redis.url]).status).toBe(0);
    expect((await redis.status()).schedules).toMatchObject([{ file, cron: '* * * * * *', timezone: 'Asia/Tokyo' }]);
    const worker = startWorker(redis, root);
    await until(() => existsSync(join(output, 'report.json')));
    const written = statSync(join(output, 'a.npy/meta.json')).mtimeMs;
    putImage(join(root, 'in/b.npy'));
    await until(() => statuses(readJson(output, 'report.json'))['b.npy'] === 'skipped');
    expect(statSync(join(output, 'a.npy/meta.json')).mtimeMs).toBe(written);
    expect(worker.stderr.match(/(?<=^done: .*)\w\.npy/gm)).toEqual(['a.npy', 'b.npy']);
    expect(ultrashed(['schedule', file, '--queue', redis.url, '--remove']).status).toBe(0);
    expect((await redis.status()).schedules).toEqual([]);
  });

  it('says why Redis cannot be used, without the password', async () => {
    const redis = await startRedis();
    const failure = (url) => connect(url, () => {}).catch(({ message }) => message);
    expect(await failure(redis.url.replace(PASSWORD, 'mistaken'))).toMatch(
      /^cannot use Redis at 127\.0\.0\.1:\d+: WRONGPASS(?!.*mistaken)/,
    );
    expect(await failure(redis.url.replace('redis:', 'http:'))).toMatch(/^‘queue’ must be like(?!.*sesame)/);
    await redis.kill();
    expect(await failure(redis.url)).toMatch(/ECONNREFUSED(?!.*sesame)/);
  });
});
