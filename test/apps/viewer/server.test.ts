import {
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { request } from 'node:http';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import type { Samples } from '../../../src/core/raster/samples.js';
import { serve, type Viewer } from '../../support/browser.js';
import { ROOT, temporaryFolder, ultrashed } from '../../support/cli.js';
import { FILE_LINKS, itWithSignals, linkFolder } from '../../support/system.js';
import { contoursOf, differences, labelsBy, run, writeImage } from './fixtures.js';

const LONG = { width: 8300, height: 41, type: 'u16' };
const SMALL = { width: 60, height: 50 };
const folder = temporaryFolder();
const [out, scratch] = [join(folder, 'out'), join(folder, 'tmp')];
const listing = () => readdirSync(out, { recursive: true }).map((name) => [name, statSync(join(out, name)).mtimeMs]);
let viewer: Viewer, small: Samples, before: unknown;

beforeAll(async () => {
  // Flat stretches leave even the largest cells without a contour.
  writeImage(join(folder, 'in/long.npy'), LONG, (data) => {
    for (let at = 0; at < data.length; at++) if ((at % LONG.width) % 1000 > 700) data[at] = 0;
  });
  small = writeImage(join(folder, 'in/small.npy'), SMALL);
  cpSync(join(ROOT, 'datasets/chelsea.png'), join(folder, 'in/chelsea.png'));
  run(join(folder, 'in'), '--out', out, '--emit', 'w1,w2,preview,dynamics');
  cpSync(join(out, 'small.npy'), join(folder, 'outside'), { recursive: true });
  linkFolder(join(folder, 'outside'), join(out, 'linked'));
  for (const file of FILE_LINKS ? ['w2.tif', 'preview.png'] : []) {
    cpSync(join(out, 'small.npy'), join(out, `linked-${file}`), { recursive: true });
    rmSync(join(out, `linked-${file}`, file));
    symlinkSync(join(folder, 'outside', file), join(out, `linked-${file}`, file));
  }
  mkdirSync(scratch);
  before = listing();
  viewer = await serve([out, '--memory', '8M'], { TMPDIR: scratch });
});
afterAll(() => viewer?.stop());

/** Unlike fetch, sends the path and the headers as they are. */
const statusOf = (path, options = {}) =>
  new Promise((resolve, reject) => {
    const { hostname, port } = new URL(viewer.url);
    request({ hostname, port, path, ...options }, (response) => resolve(response.resume().statusCode))
      .on('error', reject)
      .end();
  });

async function api(route, query) {
  const response = await fetch(`${viewer.url}api/${route}?${new URLSearchParams({ frame: 0, z: 0, ...query })}`);
  expect(response.status, await response.clone().text()).toBe(200);
  return route === 'tile' ? response.arrayBuffer() : response.json();
}
const cut = (result, flags) => labelsBy(`ultrashed cut '${join(out, result)}' ${flags} --out labels.tif`);

describe('tiles', () => {
  it('hold a contour in a cell exactly when the cut has one there, at every reduction', async () => {
    const { maps } = await api('result', { result: 'long.npy' });
    const omega = maps.w2.scale.stops.at(-20);
    const contours = contoursOf(cut('long.npy', `--omega ${omega}`), LONG.width);
    for (let reduction = 1; reduction <= 6; reduction++) {
      const factor = 2 ** reduction;
      const [width, height] = [Math.ceil(LONG.width / factor), Math.ceil(LONG.height / factor)];
      const [expected, found] = [new Uint8Array(width * height), new Uint8Array(width * height)];
      for (const [at, parted] of contours.entries())
        if (parted) expected[Math.floor(at / LONG.width / factor) * width + Math.floor((at % LONG.width) / factor)] = 1;
      for (let column = 0; column * 256 < width; column++) {
        const tile = new Uint16Array(await api('tile', { result: 'long.npy', layer: 'w2', reduction, column, row: 0 }));
        const across = tile.length / height;
        for (const [at, level] of tile.entries())
          found[Math.floor(at / across) * width + column * 256 + (at % across)] = Number(level > omega);
      }
      expect(new Set(expected).size).toBe(2);
      expect(differences(found, expected)).toBe(0);
    }
  });

  it('of the source are means of its pixels, band by band', async () => {
    const { default: sharp } = await import('sharp');
    const pixels = await sharp(join(ROOT, 'datasets/chelsea.png'), { ignoreIcc: true }).raw().toBuffer();
    const query = { result: 'chelsea.png', reduction: 1, column: 0, row: 0 };
    const tile = new Uint8Array(await api('tile', { ...query, layer: 'source' }));
    const expected = Uint8ClampedArray.from({ length: 3 * 150 * 226 }, (_, at) => {
      const [band, y, x] = [Math.floor(at / (150 * 226)), 2 * (Math.floor(at / 226) % 150), 2 * (at % 226)];
      const values = [x, Math.min(450, x + 1)].flatMap((column) =>
        [y, y + 1].map((row) => pixels[3 * (row * 451 + column) + band]),
      );
      return values.reduce((a, b) => a + b) / 4;
    });
    expect(differences(tile, expected)).toBe(0);
    expect(
      differences(new Uint8Array(await api('tile', { ...query, layer: 'band-3' })), expected.slice(2 * 150 * 226)),
    ).toBe(0);
  });
});

describe('the tree', () => {
  it('gives the area, and the range in the source, of the regions of any hierarchy', async () => {
    const pixel = 20 * SMALL.width + 31;
    const { links, length } = await api('chain', { result: 'small.npy', dynamics: 0, x: 31, y: 20 });
    expect(links.length).toBe(length);
    expect(links.at(-1).area).toBe(small.length);
    for (const { levels, area, range } of [links[0], links[length >> 1], links.at(-2)]) {
      const labels = cut('small.npy', `--map dynamics --level ${levels.dynamics}`);
      const values = small.filter((_, at) => labels[at] === labels[pixel]).sort();
      expect({ area, range }).toEqual({ area: values.length, range: values.at(-1) - values[0] });
    }
  });

  it('counts the connected pieces within a part, where the whole is too large', async () => {
    const { partial, maps } = await api('result', { result: 'long.npy' });
    const { width, height } = partial.shape;
    expect(width).toBeLessThan(LONG.width);
    const [w1, w2] = [maps.w1.scale.stops[100], maps.w2.scale.stops[200]];
    const labels = cut('long.npy', `--alpha ${w1} --omega ${w2}`);
    const left = new Set(
      Array.from({ length: width * height }, (_, at) => Math.floor(at / width) * LONG.width + 700 + (at % width)),
    );
    let pieces = 0;
    for (const seed of left) {
      pieces++;
      for (const flood = [seed]; flood.length > 0; ) {
        const at = flood.pop();
        if (labels[at] === labels[seed] && left.delete(at))
          flood.push(at - 1, at + 1, at - LONG.width, at + LONG.width);
      }
    }
    const { regions, curves } = await api('counts', { result: 'long.npy', w1, w2, x: 700, y: 0 });
    expect([regions, curves.w1[100], curves.w2[200]]).toEqual([pieces, pieces, pieces]);
  });
});

describe('the server', () => {
  it('answers to loopback names only, on any port', async () => {
    for (const host of ['localhost:9000', '127.0.0.1', '[::1]:80'])
      expect(await statusOf('/', { headers: { host } })).toBe(200);
    for (const host of ['example.test', 'localhost.example.test', '127.0.0.1.example.test:80'])
      for (const path of ['/', '/api/result?result=small.npy'])
        expect(await statusOf(path, { headers: { host } })).toBe(403);
  });

  it('gives no data to another site, and takes none', async () => {
    expect(await statusOf('/api/preview?result=small.npy')).toBe(200);
    expect(await statusOf('/api/preview?result=small.npy', { headers: { 'sec-fetch-site': 'cross-site' } })).toBe(403);
    expect(await statusOf('/', { method: 'POST' })).toBe(405);
    const post = (headers) => statusOf('/api/cut?result=small.npy', { method: 'POST', headers });
    expect(await post({ 'content-type': 'application/json', origin: 'http://example.test' })).toBe(403);
    expect(await post({ 'content-type': 'text/plain' })).toBe(415);
  });

  it('takes the settings of a cut from the page, but no path', async () => {
    const post = async (flags) => {
      const request = {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ flags }),
      };
      const response = await fetch(`${viewer.url}api/cut?result=small.npy`, request);
      return [response.status, await response.text()];
    };
    expect(await post({ regions: '0' })).toEqual([400, expect.stringContaining('--regions must be')]);
    expect(await post({ markers: join(folder, 'in/small.npy') })).toEqual([
      400,
      expect.stringContaining('unknown key'),
    ]);
    const cut = JSON.parse((await post({ regions: '5' }))[1]);
    expect(await statusOf(`/api/download?result=small.npy&cut=${cut}&file=../labels.tif`)).toBe(400);
    expect(await statusOf(`/api/regions?result=long.npy&cut=${cut}&frame=0`)).toBe(410);
  });

  it('leads from a folder of images to the command that makes results', () => {
    const { status, stderr } = ultrashed(['view', 'in'], { cwd: folder });
    expect([status, stderr]).toEqual([1, expect.stringContaining('"ultrashed segment in --out results"')]);
  });

  it.each([
    '/api/result?result=../outside',
    '/api/result?result=small.npy/../../outside',
    `/api/result?result=${encodeURIComponent(join(folder, 'outside'))}`,
    '/api/result?result=small.npy%00',
    '/api/result?result=linked',
    ...(FILE_LINKS ? ['/api/result?result=linked-w2.tif', '/api/preview?result=linked-preview.png'] : []),
    '/api/preview?result=..%2Foutside',
    '/api/tile?result=small.npy&layer=../../outside/w2.tif&reduction=0&column=0&row=0&z=0&frame=0',
    '/src/viewer/page/../../../../package.json',
    '/src/viewer/page/..%2Fserver.js',
    '/src/apps/viewer/server.js',
    '/report.json',
  ])('serves nothing but results: %s', async (path) => expect(await statusOf(path)).toBe(404));

  it.each([
    'tile?layer=w2&reduction=0&column=1&row=0&z=0&frame=0',
    'tile?layer=w2&reduction=40&column=0&row=0&z=0&frame=0',
    'tile?layer=w2&reduction=0&column=-1&row=0&z=0&frame=0',
    'tile?layer=w2&reduction=0&column=0&row=0&z=0&frame=1',
    'counts?w2=x&x=0&y=0&z=0&frame=0',
    'counts?w2=1&x=5&y=0&z=0&frame=0',
    'chain?x=0&y=0&z=0&frame=0',
    'chain?w2=1&x=60&y=0&z=0&frame=0',
  ])('refuses a question that makes no sense: %s', async (route) =>
    expect(await statusOf(`/api/${route}&result=small.npy`)).toBe(400),
  );

  it('names a port that is taken, a wrong port and a missing folder', () => {
    const { port } = new URL(viewer.url);
    expect(ultrashed(['view', out, '--port', port])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('in use'),
    });
    expect(ultrashed(['view', out, '--port', 70000])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('65535'),
    });
    expect(ultrashed(['view', join(out, 'no')])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('does not exist'),
    });
  });

  it('has written nothing into the results', () => expect(listing()).toEqual(before));

  it('notices a result that is computed again, and a source that changes or comes back', async () => {
    const source = join(folder, 'in/small.npy');
    const stored = readFileSync(source);
    const meta = JSON.parse(readFileSync(join(out, 'small.npy/meta.json'), 'utf8'));
    const { version } = await api('result', { result: 'small.npy' });
    writeImage(source, { width: 9, height: 9 });
    expect(await api('result', { result: 'small.npy' })).toMatchObject({
      sourceBands: 0,
      notes: [expect.stringMatching(/has changed since the run.* --source FILE/)],
    });
    writeFileSync(source, stored);
    utimesSync(source, new Date(), new Date(meta.source.modified));
    expect(await api('result', { result: 'small.npy' })).toMatchObject({ sourceBands: 1, notes: [] });
    run(source, '--out', out, '--emit', 'gradient');
    expect(await statusOf(`/api/counts?result=small.npy&version=${version}`)).toBe(409);
    expect((await api('result', { result: 'small.npy' })).notes).toEqual([expect.stringContaining('no hierarchy')]);
  });

  itWithSignals('stops on Ctrl-C, and removes the sources it decoded', async () => {
    await api('tile', { result: 'chelsea.png', layer: 'source', reduction: 0, column: 0, row: 0 });
    expect(readdirSync(scratch, { recursive: true }).some((name) => name.includes('source-'))).toBe(true);
    expect(await viewer.stop()).toBe(0);
    expect(readdirSync(scratch)).toEqual([]);
  });
});

it('shows a source that has moved once --source names it, but not an image of another size', async () => {
  const [old, moved, other] = ['old.npy', 'moved.npy', 'other.npy'].map((name) => join(folder, name));
  writeImage(old, SMALL);
  writeImage(other, { width: 9, height: 9 });
  run(old, '--out', join(folder, 'lone'));
  renameSync(old, moved);
  const described = async (...flags) => {
    const own = await serve([join(folder, 'lone/old.npy'), ...flags]);
    try {
      return await (await fetch(`${own.url}api/result?result=.`)).json();
    } finally {
      await own.stop();
    }
  };
  expect(await described()).toMatchObject({ sourceBands: 0, notes: [expect.stringContaining('is gone')] });
  expect(await described('--source', moved)).toMatchObject({ sourceBands: 1, notes: [] });
  expect(await described('--source', other)).toMatchObject({
    sourceBands: 0,
    notes: [expect.stringContaining('but the result is of an image of')],
  });
});
