import { execFile } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, statSync, truncateSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeEach, expect, it } from 'vitest';
import { discover } from '../../../src/batch/discover.js';
import { InputError } from '../../../src/core/errors.js';
import { wholeBox } from '../../../src/core/raster/box.js';
import { openSource } from '../../../src/io/read/open.js';
import { recordSource, stateOfSource } from '../../../src/io/read/record.js';
import { PATIENCE } from '../../../src/io/read/store/http.js';
import { readWindow } from '../../../src/io/read/window.js';
import { CLI, temporaryFolder } from '../../support/cli.js';
import { describeNeeding } from '../../support/needs.js';
import { hasWriters, WRITERS, writeCases } from './cases.js';
import { expectPixels } from './pixels.js';
import { serveFolder } from './server.js';

const SECRET = '?signature=hunter2';

describeNeeding(WRITERS, hasWriters, 'URLs', async () => {
  const cases = writeCases('remote');
  const [cog] = cases;
  const { folder } = cog;
  const zarrs = writeCases('zarrs').filter(({ name }) => /^(image.ome|sharded.ome|sparse|plate).zarr$/.test(name));
  for (const { path, file } of zarrs) cpSync(path, join(folder, file), { recursive: true });
  const patience = { ...PATIENCE, firstPause: 1 };
  const server = await serveFolder(folder);
  const urlOf = (file) => `${server.url}/${file}${SECRET}`;
  const readAll = async (file) =>
    expectPixels(
      await openSource(urlOf(file)),
      [...cases, ...zarrs].find((one) => one.file === file),
    );
  const touch = (file) => utimesSync(join(folder, file), 1, statSync(join(folder, file)).mtimeMs / 1000 + 5);
  async function failureOf(promise) {
    const failure = await promise.then(
      () => Error('it succeeded'),
      (error) => error,
    );
    expect(failure.message).toContain(server.url);
    expect(`${failure.stack} ${JSON.stringify(failure)}`).not.toContain('hunter2');
    return failure;
  }

  beforeEach(() => {
    server.reset();
    Object.assign(PATIENCE, patience);
  });
  afterAll(() => server.close());

  for (const { file } of [...cases, ...zarrs]) it(`reads ${file}`, () => readAll(file));

  it('fetches only the headers and the tile that a window needs', async () => {
    touch('cog.tif');
    await readWindow(await openSource(urlOf('cog.tif')), 0, { x: 130, y: 130, z: 0, width: 9, height: 9, depth: 1 });
    expect(server.bytes).toBeLessThan(statSync(cog.path).size / 5);
    expect(server.requests.length).toBeLessThan(8);
  });

  it.each(['cog.tif', 'sharded.ome.zarr'])('reads %s through dropped connections and 503s', async (file) => {
    const failures = new Map();
    server.misbehave = (request, response, body) => {
      const key = `${request.url} ${request.headers.range}`;
      const count = failures.set(key, (failures.get(key) ?? 0) + 1).get(key);
      if (count === 1) request.socket.destroy();
      if (count === 2) response.writeHead(503).end();
      if (count === 3)
        response
          .setHeader('content-length', body?.length ?? 1)
          .write(body?.subarray(1) ?? '', () => response.destroy());
      return count <= 3;
    };
    await readAll(file);
  });

  it('gives up on a server that is always busy or silent, as a failure that may pass', async () => {
    server.misbehave = (_, response) => response.writeHead(503).end();
    const busy = await failureOf(openSource(urlOf('cog.tif')));
    expect(busy.message).toMatch(/5 attempts.*503/);
    expect(busy).not.toBeInstanceOf(InputError);
    expect(server.requests).toHaveLength(5);
    Object.assign(PATIENCE, { silence: 20, attempts: 2 });
    for (const headers of [false, true]) {
      server.misbehave = (_, response) => !(headers && response.flushHeaders());
      expect((await failureOf(openSource(urlOf('cog.tif')))).message).toMatch(/no answer in time/);
    }
  });

  it('reads a small file from a server that ignores ranges, and refuses a large one', async () => {
    server.ranges = false;
    await readAll('cog.tif');
    await readAll('sharded.ome.zarr');
    cpSync(cog.path, join(folder, 'large.tif'));
    truncateSync(join(folder, 'large.tif'), 2 ** 25 + 1);
    expect((await failureOf(openSource(urlOf('large.tif')))).message).toMatch(/does not send ranges/);
  });

  it('refuses an answer with another range, a missing file and a chunk that is forbidden', async () => {
    expect((await failureOf(openSource(urlOf('absent.tif')))).message).toMatch(/absent.tif: the server answers 404/);
    server.misbehave = ({ url }, response) => /\/1\.1/.test(url) && response.writeHead(403).end();
    expect((await failureOf(readAll('sparse.zarr'))).message).toMatch(/403.*signature/);
    server.misbehave = (_, response) => void response.setHeader('content-range', 'bytes 7-7/9000');
    expect((await failureOf(openSource(urlOf('cog.tif')))).message).toMatch(/another range/);
  });

  it('follows redirects, but not for ever', async () => {
    const redirect = (response, location) => response.writeHead(302, { location }).end();
    server.misbehave = ({ url }, response) => url.includes('?') && redirect(response, '/cog.tif');
    await readAll('cog.tif');
    server.misbehave = ({ url }, response) => redirect(response, url);
    expect((await failureOf(openSource(urlOf('cog.tif')))).message).toMatch(/redirects too often/);
  });

  it.each([
    ['cog.tif', 'cog.tif'],
    ['sparse.zarr', 'sparse.zarr/1.1'],
  ])('notices that %s changes while it is read', async (file, part) => {
    const source = await openSource(urlOf(file));
    await readWindow(source, 0, wholeBox(source));
    touch(part);
    expect((await failureOf(readWindow(source, 0, wholeBox(source)))).message).toMatch(/changed while it was read/);
  });

  it('tells later whether the file has changed, and warns where the server cannot say', async () => {
    const record = recordSource(await openSource(urlOf('cog.tif')));
    expect(await stateOfSource(record)).toBe('same');
    touch('cog.tif');
    expect(await stateOfSource(record)).toBe('changed');
    expect(await stateOfSource({ ...record, path: `${server.url}/absent.tif` })).toBe('gone');
    server.versions = false;
    expect((await openSource(urlOf('cog.tif'))).warnings).toEqual([expect.stringMatching(/no ETag/)]);
  });

  it('fetches nothing without leave', async () => {
    const search = { base: folder, excluded: [], reading: { series: 'all' }, permits: () => false };
    const { inputs } = await discover([urlOf('cog.tif')], search);
    expect(inputs).toEqual([
      { source: `${server.url}/cog.tif`, result: 'cog.tif', problem: expect.stringMatching(/allowUrls/) },
    ]);
    expect(server.requests).toEqual([]);
  });

  it('gives the maps of the local file, skips them next time, and keeps the query out of all that it writes', async () => {
    const out = temporaryFolder();
    cpSync(cog.path, join(folder, 'local.tif'));
    const inputs = [urlOf('cog.tif').replace('//', '//user:hunter2@'), join(folder, 'local.tif'), urlOf('absent.tif')];
    const args = [CLI, 'run', ...inputs, '--out', out, '--emit', 'w1', '--format', 'npy', '--threads', '1', '--json'];
    const run = () =>
      new Promise((resolve) => execFile(process.execPath, args, (_, stdout, stderr) => resolve({ stdout, stderr })));
    const [first, second] = [await run(), await run()];
    const statuses = ({ stdout }) => JSON.parse(stdout).images.map(({ status }) => status);
    expect([first, second].map(statuses)).toEqual([
      ['failed', 'done', 'done'],
      ['failed', 'skipped', 'skipped'],
    ]);
    expect(readFileSync(join(out, 'cog.tif/w1.npy')).equals(readFileSync(join(out, 'local.tif/w1.npy')))).toBe(true);
    const files = readdirSync(out, { recursive: true })
      .map((name) => join(out, name))
      .filter((path) => statSync(path).isFile());
    expect([first.stdout, first.stderr, ...files.map((path) => readFileSync(path, 'latin1'))].join()).not.toContain(
      'hunter2',
    );
  });
});
