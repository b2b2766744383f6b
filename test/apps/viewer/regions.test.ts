// Regions in the page, and all that leaves it, against the command line.
import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import sharp from 'sharp';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { open as openImage, read, runJob } from '#dist/src/api/index.js';
import { CHROMIUM, drawn, launchBrowser, serve, type Viewer } from '../../support/browser.js';
import { ROOT, temporaryFolder } from '../../support/cli.js';
import { describeNeeding } from '../../support/needs.js';
import { colours, lines } from './canvas.js';
import { contoursOf, differences, labelsBy, runOffered, writeImage } from './fixtures.js';

/** More than one tile across. */
const PLANE = { width: 270, height: 90 };
const ZOOM = 4;

describeNeeding('Chromium', CHROMIUM, 'regions in the viewer', () => {
  const folder = temporaryFolder();
  const [input, out] = [join(folder, 'in'), join(folder, 'out')];
  const listing = () => readdirSync(out, { recursive: true }).map((name) => [name, statSync(join(out, name)).mtimeMs]);
  const complaints = [];
  let browser: Browser, viewer: Viewer, page: Page, rgb: Buffer, before: unknown;

  beforeAll(async () => {
    // Discs of two sizes, and a pair that touch.
    const discs = [
      [30, 30, 12],
      [52, 30, 12],
      [120, 50, 12],
      [180, 40, 7],
      [230, 60, 12],
    ];
    writeImage(join(folder, 'discs.npy'), PLANE, (data) => {
      for (let at = 0; at < data.length; at++)
        data[at] =
          (data[at] >> 5) +
          200 * Number(discs.some(([x, y, r]) => Math.hypot((at % 270) - x, Math.floor(at / 270) - y) < r));
    });
    writeImage(join(input, 'grey.npy'), PLANE);
    for (const name of ['counted.npy', 'stored.npy']) cpSync(join(input, 'grey.npy'), join(folder, name));
    const cat = sharp(join(ROOT, 'datasets/chelsea.png')).extract({ left: 100, top: 70, ...PLANE });
    await cat.toFile(join(input, 'cat.png'));
    rgb = await cat.raw().toBuffer();
    const make = (name, options, cut) =>
      runJob({
        inputs: [join(folder, name)],
        output: out,
        options: { ...options, backend: 'cpu', threads: 1 },
        cuts: [cut],
      });
    await make('in', { find: 'regions' }, { regions: 25 });
    await make('discs.npy', { find: 'objects' }, {});
    await make('counted.npy', {}, { regions: 30, minArea: 20 });
    await make('stored.npy', {}, { map: 'volume', regions: 12 });
    writeImage(join(folder, 'film.npy'), { ...PLANE, depth: 2 });
    writeFileSync(join(folder, 'edits.json'), JSON.stringify({ edits: [{ action: 'split', x: 9, y: 9, frame: 1 }] }));
    await make('film.npy', { find: 'regions', stack: 'planes' }, { regions: 8, edits: join(folder, 'edits.json') });
    before = listing();

    [browser, viewer] = await Promise.all([launchBrowser(), serve([out])]);
    page = await browser.newPage({ viewport: { width: 1460, height: 900 } });
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
  });
  afterEach(() => expect(complaints.splice(0)).toEqual([]));
  afterAll(() => Promise.all([browser?.close(), viewer?.stop()]));

  async function open(result, state = {}) {
    await page.goto(`${viewer.url}image?${new URLSearchParams({ result, x: 135, y: 45, zoom: ZOOM, ...state })}`);
    await drawn(page);
  }
  const text = (selector) => page.textContent(selector);
  const labelsIn = async (path) => (await read(await openImage(path, { nodata: 'none' }))).data;

  async function type(id, value) {
    await page.fill(id, String(value));
    await page.press(id, 'Enter');
  }

  async function pointAt(x, y) {
    const stage = await page.locator('#stage').boundingBox();
    await page.mouse.move(
      stage.x + stage.width / 2 + ZOOM * (x - 134.5),
      stage.y + stage.height / 2 + ZOOM * (y - 44.5),
    );
  }

  async function press(...path) {
    await pointAt(...path[0]);
    await page.mouse.down();
    for (const pixel of path.slice(1)) await pointAt(...pixel);
    await page.mouse.up();
    await drawn(page);
  }

  async function download(button, into) {
    const [file] = await Promise.all([page.waitForEvent('download'), page.click(button)]);
    await file.saveAs(join(into, file.suggestedFilename()));
    return readFileSync(join(into, file.suggestedFilename()));
  }

  /** `isHidden` tells the pixels that a mark lies over. */
  async function expectDrawn(labels, isHidden = (_x, _y) => false) {
    await page.mouse.move(0, 0);
    await drawn(page);
    const clear = (_, at) => !isHidden(at % 270, Math.floor(at / 270));
    // The ground between objects has contours too.
    const expected = contoursOf(
      Uint32Array.from(labels, (label) => label + 1),
      PLANE.width,
    );
    expect(differences((await lines(page, PLANE, ZOOM)).filter(clear), expected.filter(clear))).toBe(0);
    const count = new Set(labels.filter(Boolean)).size;
    expect(Number.parseInt(await text('#regions'), 10)).toBe(count);
    return count;
  }

  /** Compares each download and the drawing with one call of the page's own command, and gives the count. */
  async function expectAsCommand(isHidden?) {
    const [cwd, saved] = [temporaryFolder(), temporaryFolder()];
    await page.selectOption('#file', 'labels.tif');
    await drawn(page);
    if (await page.isVisible('#hand-save')) await download('#hand-save', cwd);
    runOffered(`${await text('#command')} --table regions.csv --polygons regions.gpkg`, cwd);
    for (const file of ['labels.tif', 'regions.csv', 'regions.gpkg']) {
      await page.selectOption('#file', file);
      expect((await download('#download', saved)).equals(readFileSync(join(cwd, file))), file).toBe(true);
    }
    return expectDrawn(await labelsIn(join(cwd, 'labels.tif')), isHidden);
  }

  it.each([
    ['cat.png', 25],
    ['discs.npy', 5],
    ['counted.npy', 30],
    ['stored.npy', 12],
  ])('opens on the cut that the result holds: %s', async (name, count) => {
    await open(name);
    expect(await expectDrawn(await labelsIn(join(out, name, 'labels.tif')))).toBe(count);
  });

  it('follows the count and the least area with no word to the server, as the command line does', async () => {
    await open('cat.png');
    const asked = [];
    const note = (request) => asked.push(request.url());
    page.on('request', note);
    await page.fill('#count', '700');
    await drawn(page);
    page.off('request', note);
    expect(asked).toEqual([]);
    const count = Number(await page.inputValue('#count-value'));
    expect(count).toBeGreaterThan(50);
    expect(await expectAsCommand()).toBe(count);
    await page.selectOption('#file', 'regions.geojson');
    const outlines = await download('#download', temporaryFolder());
    runOffered(await text('#command'), folder);
    expect(outlines.equals(readFileSync(join(folder, 'regions.geojson')))).toBe(true);

    await page.fill('#area', '800');
    await drawn(page);
    expect(await text('#command')).toMatch(/ --regions \d+ --min-area \d+ /);
    expect(await expectAsCommand()).toBeLessThan(count);
  });

  it('splits and joins by hand, undoes, and keeps that over a reload', async () => {
    await open('cat.png');
    const held = await labelsIn(join(out, 'cat.png/labels.tif'));
    await page.click('[data-tool=split]');
    for (const pixel of [
      [20, 20],
      [20, 20],
      [262, 80],
    ])
      await press(pixel);
    await page.keyboard.press('j');
    await press([130, 60]);
    expect(await text('#command')).toContain(' --regions 25 --edits edits.json ');
    expect(await expectAsCommand()).toBe(27);

    for (let edit = 0; edit < 4; edit++) await page.keyboard.press('Control+z');
    await expectDrawn(held);
    await page.click('#redo');
    await page.waitForFunction(() => history.state?.hand.edits.length === 1);
    await page.reload();
    await drawn(page);
    expect(await text('#regions')).toBe('26 regions');
  });

  it.each(['cat.png', 'counted.npy'])('grows regions from drawn markers: %s', async (name) => {
    await open(name);
    await page.keyboard.press('m');
    await press([20, 20], [40, 26]);
    await press([200, 70]);
    // Two markers this close share an atom, whose pixels then have to be divided.
    await press([201, 70]);
    await page.selectOption('#marker', '1');
    await press([260, 10]);
    const near = (x, y) =>
      [
        [30, 23, 16],
        [200, 70, 5],
        [260, 10, 4],
      ].some(([a, b, r]) => Math.hypot(x - a, y - b) < r);
    await type('#area-value', 1);
    expect(await expectAsCommand(near)).toBe(3);
  });

  it('opens a film with its own edits, and adds to one frame', async () => {
    await open('film.npy');
    expect(await text('#regions')).toBe('8 regions');
    await page.fill('#frame', '1');
    await page.click('[data-tool=split]');
    await drawn(page);
    await press([200, 70]);
    const cwd = temporaryFolder();
    await download('#hand-save', cwd);
    const labels = labelsBy(await text('#command'), cwd);
    expect(await expectDrawn(labels.subarray(labels.length / 2))).toBe(10);
  });

  it('drops small objects without splitting large ones', async () => {
    await open('discs.npy');
    await type('#count-value', 4);
    await type('#area-value', 1);
    await drawn(page);
    expect(await text('#command')).toContain(' --min-area 1 ');
    await type('#area-value', 200);
    await drawn(page);
    expect(await expectDrawn(labelsBy(await text('#command')))).toBe(3);
  });

  it.each(['cat.png', 'counted.npy'])(
    'shows the row of the region under the pointer, and gives its mask: %s',
    async (name) => {
      await open(name);
      const cwd = temporaryFolder();
      runOffered(`${await text('#command')} --table regions.csv`, cwd);
      const labels = await labelsIn(join(cwd, 'labels.tif'));
      const label = labels[66 * 270 + 255];
      const [columns, ...rows] = readFileSync(join(cwd, 'regions.csv'), 'utf8')
        .split('\n')
        .map((line) => line.split(','));

      await pointAt(255, 66);
      await page.waitForSelector('#row[aria-busy=false]');
      expect([await text('#region-title'), await text('#place')]).toEqual([`Region ${label}`, 'x 255, y 66']);
      const shown = await page.$$eval('[data-column]', (cells) =>
        cells.map(({ dataset, title }) => [dataset.column, title]),
      );
      const expected = columns.map((column, at) => [column, rows[label - 1][at]]).slice(1);
      expect(Object.fromEntries(shown)).toEqual(Object.fromEntries(expected));

      await press([255, 66]);
      await download('#mask', cwd);
      expect(
        differences(
          await labelsIn(join(cwd, 'mask.tif')),
          labels.map((each) => Number(each === label)),
        ),
      ).toBe(0);
    },
  );

  it('fills regions with their means or with a colour each, in the chosen bands and contrast', async () => {
    await open('cat.png', { bands: '3,0,1', black: 10, white: 60, fill: 'mean' });
    const labels = await labelsIn(join(out, 'cat.png/labels.tif'));
    const sums = Array.from({ length: 26 }, () => [0, 0, 0, 0]);
    for (const [at, label] of labels.entries())
      for (const [field, value] of [...rgb.subarray(3 * at, 3 * at + 3), 1].entries()) sums[label][field] += value;
    const worstError = async (canvas, valueAt) => {
      const [words] = await colours(page, canvas, PLANE, ZOOM, [[1, 1]]);
      const shown = (value) => Math.max(0, Math.min(255, 2 * (value - 25.5)));
      return words.reduce((worst, word, at) => {
        const errors = [
          (word & 255) - shown(valueAt(at, 2)),
          (word >> 8) & 255,
          ((word >> 16) & 255) - shown(valueAt(at, 0)),
        ];
        return Math.max(worst, ...errors.map(Math.abs));
      }, 0);
    };
    expect(await worstError('backdrop', (at, band) => rgb[3 * at + band])).toBeLessThan(0.6);
    expect(await worstError('fill', (at, band) => sums[labels[at]][band] / sums[labels[at]][3])).toBeLessThan(0.6);

    await page.selectOption('#filling', 'labels');
    await drawn(page);
    const [words] = await colours(page, 'fill', PLANE, ZOOM, [[1, 1]]);
    expect(new Set(words.map((word, at) => `${word} ${labels[at]}`)).size).toBe(25);
    expect(new Set(words).size).toBeGreaterThan(22);
  });

  it('has written nothing into the results', () => expect(listing()).toEqual(before));

  it('applies its settings to the whole folder, by a job file or by a command', async () => {
    const cwd = temporaryFolder();
    const counts = () =>
      ['cat.png', 'grey.npy'].map((name) => JSON.parse(readFileSync(join(out, name, 'meta.json'), 'utf8')).regions[0]);
    await open('cat.png', { regions: 9, 'min-area': 50 });
    const chosen = labelsBy(await text('#command'));
    await page.click('#folder summary');
    await page.selectOption('#form', 'job');
    await drawn(page);
    writeFileSync(join(cwd, 'job.yaml'), await text('#folder-command'));
    runOffered('ultrashed job job.yaml', cwd);
    expect(counts()).toEqual([9, 9]);
    expect(differences(await labelsIn(join(out, 'cat.png/labels.tif')), chosen)).toBe(0);

    await open('cat.png', { regions: 12 });
    await page.click('#folder summary');
    await page.selectOption('#kept', 'size');
    await drawn(page);
    expect(await text('#folder-command')).toMatch(/ --size 2025$/);
    runOffered(await text('#folder-command'), cwd);
    expect(counts()).toEqual([12, 12]);
  });
});
