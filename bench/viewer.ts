// How soon the viewer shows a result, and how fast its contours follow a slider, in headless Chromium with no GPU.
//   npm run bench -- viewer [IMAGE | RESULT] [ROUNDS]      by default, a generated scene of 10980² and four u16 bands
// An image is segmented first. In a result of `run`, ω moves in place of the count and the least area.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import { drawn, launchBrowser, serve } from '../test/support/browser.js';
import { writeScene } from './scene.js';

const [given, rounds = 3] = process.argv.slice(2);
const MOVES = 20;
const WINDOW = { width: 1600, height: 1000 };

type Note = (name: string, milliseconds: number) => void;

function resultOf(path: string, folder: string): string {
  if (existsSync(join(path, 'meta.json'))) return path;
  execFileSync(process.execPath, ['dist/ultrashed.cjs', 'segment', path, '--out', join(folder, 'out')], {
    stdio: 'pipe',
  });
  return join(folder, 'out', basename(path));
}

/** In the page: from a slider's event until the frame after the one that draws it has begun, and what is then drawn. */
async function moveSlider({
  id,
  fraction,
}: {
  id: string;
  fraction: number;
}): Promise<{ milliseconds: number; marked: number }> {
  const slider = document.getElementById(id) as HTMLInputElement;
  const start = performance.now();
  slider.valueAsNumber = Math.round(fraction * Number(slider.max));
  slider.dispatchEvent(new Event('input'));
  for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
  const milliseconds = performance.now() - start;
  // Read from a copy, since reading a canvas can change how the browser draws it.
  const canvas = document.getElementById('overlay') as HTMLCanvasElement;
  const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext('2d') as OffscreenCanvasRenderingContext2D;
  copy.drawImage(canvas, 0, 0);
  const words = new Uint32Array(copy.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
  return { milliseconds, marked: words.reduce((sum, word) => sum + Number(word > 0), 0) };
}

/** Moves a slider from its finest cut to its coarsest, and checks that contours only go. */
async function sweep(page: Page, id: string, name: string, note: Note): Promise<number[]> {
  const marked: number[] = [];
  for (let move = 0; move < MOVES; move++) {
    const moved = await page.evaluate(moveSlider, { id, fraction: id === 'count' ? 1 - move / MOVES : move / MOVES });
    note(name, moved.milliseconds);
    marked.push(moved.marked);
    if (id === 'count')
      assert.equal(await page.textContent('#regions'), `${await page.inputValue('#count-value')} regions`);
  }
  assert.ok(
    marked.every((count, at) => at === 0 || count <= marked[at - 1]),
    `contours appeared as ${id} moved`,
  );
  return marked;
}

/** Each round has a new server and a new browser profile, so nothing is cached but the files. */
async function round(browser: Browser, result: string, note: Note): Promise<void> {
  const viewer = await serve([result]);
  const page = await browser.newPage({ viewport: WINDOW });
  try {
    page.setDefaultTimeout(600_000);
    await page.goto(`${viewer.url}image`);
    await drawn(page);
    const complete = await page.evaluate(() => performance.now());
    const marked = (name: string): Promise<number> =>
      page.evaluate((mark) => performance.getEntriesByName(mark)[0].startTime, name);
    note('first picture (the stored one)', await marked('picture'));
    note('all contours follow the sliders', await marked('contours'));
    note('the source is sharp', complete);
    await page.waitForSelector('#regions[aria-busy=false]');

    const id = (await page.isVisible('#count')) ? 'count' : 'omega';
    for (const [view, keys] of Object.entries({ 'whole image': '0', '100%': '1', '400%': '++' })) {
      for (const key of keys) await page.keyboard.press(key);
      await drawn(page);
      const counts = await sweep(page, id, `${id} repaint, ${view}`, note);
      if (keys === '0') assert.ok(counts[0] > counts[MOVES - 1], 'the contours did not follow the slider');
    }
    if (id === 'count') {
      await page.keyboard.press('0');
      await page.selectOption('#filling', 'labels');
      await drawn(page);
      await sweep(page, id, 'count repaint, whole image, label colours', note);
      await page.selectOption('#filling', 'none');
      await page.evaluate(moveSlider, { id, fraction: 1 });
      await sweep(page, 'area', 'least area repaint, whole image', note);
    }
    assert.equal(await page.locator('.problem:not(:empty)').count(), 0, 'the page reported a problem');
  } finally {
    await page.close();
    await viewer.stop();
  }
}

const folder = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));
const browser = await launchBrowser();
try {
  const result = resultOf(
    given ?? (await writeScene(folder, { width: 10_980, height: 10_980, type: 'u16', bands: 4 })),
    folder,
  );
  const times = new Map<string, number[]>();
  for (let count = 0; count < Number(rounds); count++)
    await round(browser, result, (name, time) => times.set(name, [...(times.get(name) ?? []), time]));
  console.log(`${basename(result)} in a window of ${WINDOW.width} × ${WINDOW.height}, in milliseconds`);
  const rows = [...times].map(([name, all]) => {
    const sorted = all.map(Math.round).sort((a, b) => a - b);
    return [name, { median: sorted[sorted.length >> 1], worst: sorted.at(-1) }];
  });
  console.table(Object.fromEntries(rows));
} finally {
  await browser.close();
  rmSync(folder, { recursive: true, force: true });
}
