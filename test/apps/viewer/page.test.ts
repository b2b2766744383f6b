import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Browser, Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import type { Samples } from '../../../src/core/raster/samples.js';
import { CHROMIUM, drawn, launchBrowser, serve, type Viewer } from '../../support/browser.js';
import { temporaryFolder, ultrashed } from '../../support/cli.js';
import { describeNeeding } from '../../support/needs.js';
import { WINDOWS } from '../../support/system.js';
import { colours, isContour, lines } from './canvas.js';
import { contoursOf, differences, labelsBy, run, writeImage } from './fixtures.js';

/** Windows allows none of these characters in a name. */
const named = (name) => (WINDOWS ? name.replace(/[<>"]/g, '') : name);
const BYTES = named(`it's "8" $(bit).npy`);
const WORDS = named('<img src=x onerror=alert(16)> & #1 100%.npy');
/** More than one tile both ways. */
const PLANE = { width: 270, height: 262 };
const STACK = { width: 40, height: 30, depth: 6, type: 'u16' };

describeNeeding('Chromium', CHROMIUM, 'the viewer in a browser', () => {
  const folder = temporaryFolder();
  const [input, out] = [join(folder, 'in'), join(folder, named('the <results>'))];
  const complaints = [];
  let browser: Browser, viewer: Viewer, page: Page, bytes: Samples;

  beforeAll(async () => {
    const punch = (data) => {
      for (let at = 0; at < data.length; at++)
        if (at % 270 > 240 && at % 270 < 260 && at % 7 < 5) data[at] = Number.NaN;
    };
    bytes = writeImage(join(input, BYTES), PLANE);
    writeImage(join(input, WORDS), { ...PLANE, type: 'u16' });
    writeImage(join(input, 'u32.npy'), { ...PLANE, type: 'u32' });
    writeImage(join(input, 'f32.npy'), { ...PLANE, type: 'f32' }, punch);
    writeImage(join(input, 'moved.npy'), PLANE);
    writeImage(join(input, 'wide.npy'), { width: 2300, height: 90 });
    writeImage(join(folder, 'volume.npy'), STACK);
    writeImage(join(folder, 'f64.npy'), { ...PLANE, type: 'f64' }, punch);
    writeImage(join(folder, 'frames.npy'), STACK);
    run(join(folder, 'f64.npy'), '--out', out, '--connectivity', 8, '--format', 'npy', '--emit', 'w1,w2,area');
    run(join(folder, 'volume.npy'), '--out', out, '--stack', 'volume');
    run(join(folder, 'frames.npy'), '--out', out, '--stack', 'planes');
    writeFileSync(join(input, named('<b>broken.tif')), 'not an image');
    expect(ultrashed(['run', input, '--out', out, '--backend', 'cpu']).status).toBe(1);
    renameSync(join(input, 'moved.npy'), join(folder, 'elsewhere.npy'));

    [browser, viewer] = await Promise.all([launchBrowser(), serve([out])]);
    page = await browser.newPage({
      viewport: { width: 1460, height: 1120 },
      permissions: ['clipboard-read', 'clipboard-write'],
    });
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
    page.on('dialog', (dialog) => complaints.push('a file name ran as code') && dialog.dismiss());
  });
  afterEach(() => expect(complaints.splice(0)).toEqual([]));
  afterAll(() => Promise.all([browser?.close(), viewer?.stop()]));

  async function open(result, state = {}, url = viewer.url) {
    await page.goto(`${url}image?${new URLSearchParams({ result, ...state })}`);
    await drawn(page);
  }
  const centred = ({ width, height }, zoom) => ({ x: width / 2, y: height / 2, zoom });
  const address = () => Object.fromEntries(new URL(page.url()).searchParams);
  const text = (selector) => page.textContent(selector);
  const number = (words) => Number(words.replace(/\D/g, ''));

  async function regions() {
    await drawn(page);
    await page.waitForSelector('#regions[aria-busy=false]');
    return number(await text('#regions'));
  }

  async function slide(id, fraction) {
    await page.fill(id, String(Math.round(fraction * (await page.getAttribute(id, 'max')))));
    await drawn(page);
  }

  async function expectCut(shape, plane = 0, countedPlanes = [plane, plane + 1]) {
    const size = shape.width * shape.height;
    const labels = labelsBy(await text('#command'));
    const expected = contoursOf(labels.subarray(plane * size, (plane + 1) * size), shape.width);
    const share = expected.filter(Boolean).length / size;
    expect(share > 0.002 && share < 0.998, `contours at ${share} of the pixels`).toBe(true);
    expect(differences(await lines(page, shape, 4), expected)).toBe(0);
    const counted = labels.subarray(countedPlanes[0] * size, countedPlanes[1] * size);
    expect(await regions()).toBe(new Set(counted.filter(Boolean)).size);
    return labels;
  }

  it.each([BYTES, WORDS, 'u32.npy', 'f32.npy', 'f64.npy'])(
    'draws the contours of its own command: %s',
    async (name) => {
      await open(name, centred(PLANE, 4));
      expect(await text('h1')).toBe(name);
      await slide('#omega', 0.6);
      const byOmega = await expectCut(PLANE);
      await slide('#alpha', 0.25);
      await slide('#omega', 0.8);
      expect(await text('#command')).toMatch(/ --alpha \S+ --omega \S+ /);
      expect(differences(await expectCut(PLANE), byOmega)).toBeGreaterThan(0);
    },
  );

  it('agrees with cut on either side of a float level that occurs', async () => {
    await open('f32.npy', { ...centred(PLANE, 4), pixel: '100,100,0' });
    await page.click('#chain tbody tr:nth-child(4)');
    await page.click('#pixel-clear');
    await drawn(page);
    const atLevel = await expectCut(PLANE);
    const level = Math.fround(await page.inputValue('#omega-value'));
    // The first is less than the level as a double, but equal to it in single precision.
    for (const [less, same] of [
      [1e-12, true],
      [2e-7, false],
    ]) {
      await page.fill('#omega-value', String(level * (1 - less)));
      await page.press('#omega-value', 'Enter');
      await drawn(page);
      expect(differences(await expectCut(PLANE), atLevel) === 0).toBe(same);
    }
  });

  it('opens a crossing of contours where a region goes on through the corner', async () => {
    await open('f64.npy', { x: 30, y: 30, zoom: 12 });
    await slide('#omega', 0.4);
    const labels = labelsBy(await text('#command'));
    const [corners] = await colours(page, 'overlay', { width: 60, height: 60 }, 12, [[11, 11]]);
    const seen = new Set();
    for (const [cell, word] of corners.entries()) {
      const [a, b, c, d] = [0, 1, 270, 271].map((step) => labels[Math.floor(cell / 60) * 270 + (cell % 60) + step]);
      if (a !== b && a !== c && b !== d && c !== d)
        seen.add(`${a === d || b === c ? 'joined' : 'apart'} ${isContour(word)}`);
    }
    expect([...seen].sort()).toEqual(['apart 1', 'joined 0']);
  });

  it('offers a command that works with no limit at all', async () => {
    await open('f32.npy', centred(PLANE, 4));
    await slide('#omega', 1);
    expect((await lines(page, PLANE, 4)).some(Boolean)).toBe(false);
    expect(await regions()).toBe(new Set(labelsBy(await text('#command')).filter(Boolean)).size);
  });

  it('cuts another hierarchy by its level', async () => {
    await open('f64.npy', centred(PLANE, 4));
    await page.selectOption('#hierarchy', 'area');
    await slide('#level', 0.4);
    expect(await text('#command')).toMatch(/ --map area --level \d+ /);
    await expectCut(PLANE);
  });

  it('goes through slices and frames', async () => {
    await open('volume.npy', centred(STACK, 4));
    expect(await page.isVisible('#frame')).toBe(false);
    await page.fill('#slice', '5');
    await slide('#omega', 0.5);
    await expectCut(STACK, 5, [0, 6]);

    await open('frames.npy', centred(STACK, 4));
    expect(await page.isVisible('#slice')).toBe(false);
    await page.fill('#frame', '2');
    await slide('#omega', 0.5);
    await expectCut(STACK, 2);
    // An address from an earlier release counts from 1.
    await open('frames.npy', { frame: 3 });
    expect(await page.inputValue('#frame')).toBe('2');
  });

  it.each([1, 2, 4])('marks exactly the cells that hold a contour at 1:%i', async (factor) => {
    const [width, height] = [2300, 90];
    await page.setViewportSize({ width: 360 + width / factor + 20, height: 400 });
    await open('wide.npy', { x: width / 2, y: (Math.ceil(height / factor) * factor) / 2, zoom: 1 / factor });
    await slide('#omega', 0.9);
    const cells = { width: width / factor, height: Math.ceil(height / factor) };
    const expected = new Uint8Array(cells.width * cells.height);
    for (const [at, cut] of contoursOf(labelsBy(await text('#command')), width).entries())
      if (cut) expected[Math.floor(at / width / factor) * cells.width + Math.floor((at % width) / factor)] = 1;
    const [words] = await colours(page, 'overlay', cells, 1, [[0, 0]]);
    await page.setViewportSize({ width: 1460, height: 1120 });
    expect(new Set(expected).size).toBe(2);
    expect(differences(words.map(isContour), expected)).toBe(0);
  });

  it('fetches only the tiles in view, and none for a slider', async () => {
    const tiles = [];
    const note = (request) => request.url().includes('/tile?') && tiles.push(new URL(request.url()).searchParams);
    page.on('request', note);
    await open('wide.npy', { x: 1400, y: 45, zoom: 16 });
    await slide('#alpha', 0.3);
    await slide('#omega', 0.3);
    page.off('request', note);
    const names = tiles.map((query) => ['layer', 'reduction', 'column'].map((key) => query.get(key)).join());
    expect(names.sort()).toEqual(['source,0,5', 'w1,0,5', 'w2,0,5']);
  });

  it('shows the preview while the server is still opening the result, and until the tiles come', async () => {
    const held = [];
    await page.route(/api\/(result|tile)/, (route) => held.push(route));
    await page.goto(`${viewer.url}image?result=u32.npy`, { waitUntil: 'commit' });
    await page.waitForFunction(() => document.getElementById('preview')?.naturalWidth === 270);
    await expect.poll(() => held.length, { timeout: 60_000 }).toBe(1);
    await held.pop().continue();
    await page.waitForSelector('#preview', { state: 'detached' });
    expect(new Set((await colours(page, 'backdrop', PLANE, 3, [[1, 1]]))[0]).size).toBeGreaterThan(20);
    await page.unrouteAll();
    await drawn(page);
  });

  it('shows bytes as they are, and stretches wider samples', async () => {
    const greys = async (name) => {
      await open(name, centred(PLANE, 4));
      return (await colours(page, 'backdrop', PLANE, 4, [[1, 1]]))[0].map((word) => word & 255);
    };
    expect(differences(await greys(BYTES), bytes)).toBe(0);
    const stretched = (await greys('f32.npy')).sort((a, b) => a - b);
    expect([stretched[0], stretched.at(-1)]).toEqual([0, 255]);
    expect(Math.abs(stretched[stretched.length >> 1] - 128)).toBeLessThan(50);
  });

  it('lists and shades the regions around a clicked pixel', async () => {
    await open(BYTES, centred(PLANE, 4));
    const stage = await page.locator('#stage').boundingBox();
    await page.mouse.click(stage.x + stage.width / 2 + 4 * 10 + 2, stage.y + stage.height / 2 - 4 * 20 + 2);
    const pixel = 111 * 270 + 145;
    await page.waitForSelector('#chain tbody tr');
    expect(await text('#pixel-title')).toBe('Pixel 145, 111');
    expect(await text('#pixel-caption')).toContain(`Value ${bytes[pixel]}.`);

    await page.click('#chain tbody tr:nth-child(3)');
    await page.waitForSelector('#chain tbody tr:nth-child(3)[aria-current]');
    await drawn(page);
    const labels = labelsBy(await text('#command'));
    const inside = labels.map((label) => Number(label === labels[pixel]));
    const values = bytes.filter((_, at) => inside[at]).sort();
    const [, range, area] = await page.locator('[aria-current] td').allTextContents();
    expect([number(range), number(area)]).toEqual([values.at(-1) - values[0], values.length]);

    // The ring on the pixel hides its surroundings.
    const clear = (_, at) => Math.hypot((at % 270) - 145, Math.floor(at / 270) - 111) > 3;
    const [words] = await colours(page, 'overlay', PLANE, 4, [[1, 1]]);
    expect(differences(words.map((word) => Number(word > 0)).filter(clear), inside.filter(clear))).toBe(0);
  });

  it('plots the count at every position of a slider', async () => {
    await open(BYTES, { omega: 40 });
    await regions();
    const points = (await page.getAttribute('.slider:has(#alpha) polyline', 'points')).split(' ');
    expect(points.length).toBe(Number(await page.getAttribute('#alpha', 'max')) + 1);
    await page.fill('#alpha', '3');
    expect(10 ** (5 * (1 - points[3].split(',')[1]))).toBeCloseTo(await regions(), 3);
  });

  it('works from the keyboard, and keeps its state in the address', async () => {
    await open('volume.npy', centred(STACK, 4));
    const opening = await text('#command');
    for (const key of 'Tab Tab 1 + + + + + ArrowRight Shift+ArrowDown , Enter [ [ c'.split(' '))
      await page.keyboard.press(key);
    await page.waitForURL(/contours=off/);
    expect(address()).toMatchObject({ x: '22.5', y: '16', zoom: '32', z: '2', pixel: '22,16,2' });
    const command = await text('#command');
    expect(command).not.toBe(opening);

    const before = page.url();
    await page.reload();
    await drawn(page);
    expect([await text('#command'), await text('#pixel-title')]).toEqual([command, 'Pixel 22, 16, slice 2']);
    await page.press('#copy', 'Enter');
    expect(await page.evaluate(() => navigator.clipboard.readText())).toBe(command);
    await page.keyboard.press('c');
    await page.waitForURL(before.replace('&contours=off', ''));
  });

  it('pans with a drag, and zooms about the pointer', async () => {
    await open(BYTES, centred(PLANE, 4));
    const { x, y, width, height } = await page.locator('#stage').boundingBox();
    await page.mouse.move(x + width / 2, y + height / 2);
    await page.mouse.down();
    await page.mouse.move(x + width / 2 + 80, y + height / 2);
    await page.mouse.up();
    await page.mouse.wheel(0, -240);
    await page.waitForURL(/zoom=8/);
    expect(address()).toMatchObject({ x: '125' });
    expect(address().pixel).toBeUndefined();
  });

  it('opens with defaults for an address that makes no sense', async () => {
    await open(BYTES);
    const command = await text('#command');
    await open(BYTES, {
      omega: 'x',
      map: '__proto__',
      zoom: -1,
      x: 3,
      y: 3,
      slice: 99,
      pixel: '999,0,0',
      show: '../x',
    });
    expect([await text('#command'), await text('#pixel-title')]).toEqual([command, 'Pixel']);
  });

  it('keeps the maps of a source that has moved', async () => {
    await open('moved.npy', centred(PLANE, 4));
    expect(await text('#notes')).toContain(`${join(input, 'moved.npy')} is gone`);
    expect(await page.inputValue('#show')).toBe('w2');
    expect(new Set((await colours(page, 'backdrop', PLANE, 4, [[1, 1]]))[0]).size).toBeGreaterThan(20);
    await expectCut(PLANE);
  });

  it('says so when it counts in a part of the image only', async () => {
    const small = await serve([join(out, 'wide.npy'), '--memory', '1M']);
    try {
      await open('', { alpha: 0 }, small.url);
      expect(await text('#scope')).toMatch(/outlined \d+ × 90 pixels only\. The whole image needs --memory [\d.]+M/);
      expect(await regions()).toBeLessThan((await text('#scope')).match(/\d+/)[0] * 90);
    } finally {
      await page.goto('about:blank');
      await small.stop();
    }
  });

  it('has a gallery, and a contact sheet, that show names as text and load their pictures', async () => {
    for (const url of [pathToFileURL(join(out, 'index.html')).href, viewer.url]) {
      await page.goto(url);
      expect(await text('h1')).toBe(named('the <results>'));
      expect(await page.locator('.name').allTextContents()).toEqual(
        expect.arrayContaining([BYTES, WORDS, 'frames.npy']),
      );
      expect(await text('.failed')).toMatch(new RegExp(`is not TIFF.*${named('<b>broken.tif')}$`, 's'));
      await page.waitForFunction(() => [...document.images].every((image) => image.naturalWidth > 0));
      expect(await page.locator('.card img').count()).toBe(8);
    }
    await page.fill('[name=find]', 'ONERROR');
    await page.keyboard.press('Enter');
    await page.waitForURL(/find=/);
    await page.click('.card');
    await drawn(page);
    expect(await text('h1')).toBe(WORDS);
  });
});
