// The queue on servers as administrators set them up, and with images that kill their worker.

import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { connect as connectTcp } from 'node:net';
import { join } from 'node:path';
import { createServer } from 'node:tls';
import { expect, it, onTestFinished } from 'vitest';
import { readJobFile } from '../../../src/batch/job/file.js';
import { whileAnswered } from '../../../src/batch/queue/connection.js';
import { addSchedule } from '../../../src/batch/queue/submit.js';
import { timetableOf } from '../../../src/batch/schedule.js';
import { temporaryFolder, ultrashed } from '../../support/cli.js';
import { describeNeeding, succeeds } from '../../support/needs.js';
import { FILE_LINKS, itWithSignals } from '../../support/system.js';
import { put, readJson, start, statuses, until, withFault } from '../support.js';
import { dataset, startRedis, startWorker } from './support.js';

const hasRedis = succeeds('redis-server', '--version');

async function asUser(redis, rights) {
  await redis.connection.redis.acl('SETUSER', 'lab', 'on', '>secret', ...rights.split(' '));
  return { url: `redis://lab:secret@127.0.0.1:${redis.port}/2` };
}

describeNeeding('redis-server and openssl', hasRedis && succeeds('openssl', 'version'), 'rediss://', () => {
  it('sends the server name, and checks the certificate', async () => {
    const redis = await startRedis();
    const [key, cert] = ['key.pem', 'cert.pem'].map((name) => join(temporaryFolder(), name));
    const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=localhost -days 2';
    execFileSync('openssl', [...request.split(' '), '-keyout', key, '-out', cert], { stdio: 'ignore' });
    // Like a hosted service, it passes on only the connections that ask for its name.
    const router = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (client) => {
      if (client.servername !== 'localhost') return client.destroy();
      const server = connectTcp(redis.port, '127.0.0.1');
      for (const socket of [client, server]) socket.on('error', () => {});
      client.pipe(server).pipe(client);
    });
    await once(router.listen(0, 'localhost'), 'listening');
    onTestFinished(() => router.close());
    const url = redis.url.replace('redis:', 'rediss:').replace(/@[^/]+/, `@localhost:${router.address().port}`);
    const trusting = start(['status', '--queue', url], { env: { ...process.env, NODE_EXTRA_CA_CERTS: cert } });
    const wary = start(['status', '--queue', url]);
    expect([await trusting.ended, await wary.ended]).toEqual([0, 1]);
    expect(wary.stderr).toMatch(/^ultrashed: .*certificate.*NODE_EXTRA_CA_CERTS\n$/);
  });
});

describeNeeding('redis-server', hasRedis, 'the queue', () => {
  it('fails only the image that kills its workers, even a worker with its child process', async () => {
    const redis = await startRedis();
    const { root, output, file } = dataset('abc');
    const job = start(['job', file, '--queue', redis.url, '--wait']);
    await until(async () => (await redis.status()).images.waiting === 3);
    const deadly = withFault({ call: 'openSync', path: 'in/a\\.npy$', worker: true, action: 'kill' });
    while (job.child.exitCode === null) await Promise.race([startWorker(redis, root, deadly, 1).ended, job.ended]);
    expect(statuses(readJson(output, 'report.json'))).toEqual({ 'a.npy': 'failed', 'b.npy': 'done', 'c.npy': 'done' });
  });

  it('loses only one worker to an image that crashes native code', async () => {
    const redis = await startRedis();
    const { root, output, file } = dataset('ab');
    const job = start(['job', file, '--queue', redis.url, '--wait']);
    const deadly = withFault({ call: 'openSync', path: 'in/a\\.npy$', worker: true, action: 'segfault' });
    await startWorker(redis, root, deadly, 1).ended;
    const second = startWorker(redis, root, deadly, 2);
    expect(await Promise.race([job.ended, second.ended.then(() => 'died')])).toBe(1);
    expect(statuses(readJson(output, 'report.json'))).toEqual({ 'a.npy': 'failed', 'b.npy': 'done' });
    expect(job.stderr).toMatch(/a\.npy: it crashed its process/);
  });

  it.runIf(FILE_LINKS)('fetches a URL only with leave, and follows no VRT or sidecar out of its roots', async () => {
    const redis = await startRedis();
    const [{ root, output, file }, outside] = [dataset(''), dataset('z')];
    ultrashed(['run', join(outside.root, 'in'), '--out', outside.output, '--emit', 'range']);
    const member = join(outside.output, 'z.npy/range.tif');
    const tiff = readFileSync(member);
    const band = `<SimpleSource><SourceFilename>${member}</SourceFilename><SourceBand>1</SourceBand></SimpleSource>`;
    put(
      join(root, 'in/mosaic.vrt'),
      `<VRTDataset rasterXSize="40" rasterYSize="40"><VRTRasterBand dataType="Byte" band="1">${band}</VRTRasterBand></VRTDataset>`,
    );
    put(join(root, 'in/placed.tif'), tiff);
    symlinkSync(put(join(outside.root, 'world'), '1\n0\n0\n-1\n0\n0\n'), join(root, 'in/placed.tfw'));
    let requests = 0;
    const web = createHttpServer(({ headers }, response) => {
      requests++;
      const [first, end] = headers.range.match(/\d+/g).map(Number);
      const last = Math.min(end, tiff.length - 1);
      response.writeHead(206, { 'content-range': `bytes ${first}-${last}/${tiff.length}`, etag: '"1"' });
      response.end(tiff.subarray(first, last + 1));
    });
    await once(web.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => web.close());
    put(file, `inputs: [in, "http://127.0.0.1:${web.address().port}/far.tif?token=hush"]\noutput: out`);

    const job = start(['job', file, '--queue', redis.url, '--wait']);
    await until(async () => (await redis.status()).images.waiting === 3);
    const before = requests;
    const strict = startWorker(redis, root);
    expect([await job.ended, requests]).toEqual([1, before]);
    expect(job.stderr.match(/outside the worker's roots|--allow-urls/g)).toHaveLength(3);
    strict.child.kill('SIGKILL');

    const lenient = start(['worker', '--queue', redis.url, '--root', root, '--allow-urls']);
    await start(['job', file, '--queue', redis.url, '--wait']).ended;
    const report = readJson(output, 'report.json');
    expect(statuses(report)).toEqual({ 'far.tif': 'done', 'mosaic.vrt': 'failed', 'placed.tif': 'failed' });
    expect([job.stderr, strict.stderr, lenient.stderr, JSON.stringify(report)].join()).not.toContain('hush');
  });

  it('works without @admin and @dangerous, and counts only the workers of its own database', async () => {
    const redis = await startRedis();
    const user = await asUser(redis, '~ultrashed:* +@all -@admin -@dangerous');
    const { root, file } = dataset('a');
    const worker = startWorker(user, root);
    const job = start(['job', file, '--queue', user.url, '--wait', '--quiet']);
    expect([await job.ended, job.stderr]).toEqual([0, '']);
    await until(async () => (await redis.status()).workers === 1);
    expect(ultrashed(['status', '--queue', user.url.replace(/2$/, '3')]).stdout).toContain('workers: 0');
    expect(worker.stderr).toMatch(/^note: serving .*\ndone: .*\n$/);
  });

  it('ends with one line where its user may not run scripts', async () => {
    const { url } = await asUser(await startRedis(), '~* +@all -@scripting');
    const { root, file } = dataset('a');
    for (const command of [start(['job', file, '--queue', url]), startWorker({ url }, root)]) {
      expect(await command.ended).toBe(1);
      expect(command.stderr).toMatch(/^(note: serving.*\n)?ultrashed: cannot use Redis .*NOPERM.*the rights.*\n$/);
    }
  });

  it('says in one line that Redis is full, and its worker goes on when there is room', async () => {
    const redis = await startRedis();
    const [{ root, file }, other] = [dataset('a'), dataset('b')];
    const waiting = start(['job', file, '--queue', redis.url, '--wait', '--quiet']);
    await until(async () => (await redis.status()).images.waiting === 1);
    await redis.connection.redis.config('SET', 'maxmemory', 1);
    const worker = startWorker(redis, root);
    for (const command of [waiting, start(['job', other.file, '--queue', redis.url])]) {
      expect(await command.ended).toBe(1);
      expect(command.stderr).toMatch(/^ultrashed: cannot use Redis .*it is full.*\n$/);
    }
    await until(() => worker.stderr.includes('it is full'));
    await redis.connection.redis.config('SET', 'maxmemory', 0);
    await until(async () => (await redis.status()).images.done === 1);
    expect(worker.stderr.match(/it is full/g)).toHaveLength(1);
  });

  itWithSignals('gives up on a server that has stopped answering', async () => {
    const redis = await startRedis();
    redis.freeze();
    await expect(whileAnswered(redis.connection, 1, redis.status())).rejects.toThrow('has not answered for 1 s');
  });

  it('reads a cron expression as a schedule on this machine does', async () => {
    const redis = await startRedis();
    const { file } = dataset('');
    for (const cron of ['0 2 * * FRI-SUN', '@midnight', '0 3 L * *', '0 4 13 * 5', '0 5 * * 1#2', '0 6 15W * *']) {
      const job = { ...readJobFile(file), schedule: { cron, timezone: 'Asia/Kathmandu' } };
      const timetable = timetableOf(job, file);
      await addSchedule(redis.connection, file, timetable);
      expect((await redis.status()).schedules).toMatchObject([{ cron, next: timetable.next().toISOString() }]);
    }
  });

  it('lists a failed scan once, and only until one succeeds', async () => {
    const redis = await startRedis();
    const { root, file } = dataset('a');
    // Only our own grammar knows this range of days, so each tick also shows that the worker reads it.
    put(file, 'inputs: in\noutput: out\ncuts: [{ markers: seeds }]\nschedule: "* * * * * MON-SUN"');
    ultrashed(['schedule', file, '--queue', redis.url]);
    const worker = startWorker(redis, root);
    await until(() => worker.stderr.match(/^failed: /gm)?.length >= 2);
    expect((await redis.status()).failures.length).toBeLessThan(2);
    mkdirSync(join(root, 'seeds'));
    await until(async () => (await redis.connection.runs.getCompletedCount()) > 0);
    expect((await redis.status()).failures).toEqual([]);
  });
});
