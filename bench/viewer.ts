// How soon the viewer shows a result, and how fast its contours follow a slider, in headless Chromium with no GPU.
//   npx tsx bench/viewer.ts [IMAGE | RESULT]      by default, a generated 18 Mpx colour JPEG
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import type { Browser } from 'playwright-core';
import sharp from 'sharp';
import { generate } from '../src/core/raster/generate.js';
import { drawn, launchBrowser, serve } from '../test/support/browser.js';

const ROUNDS = 3;
const MOVES = 20;
const WINDOW = { width: 1600, height: 1000 };

async function generatedPhotograph(folder: string): Promise<string> {
  const [width, height] = [5184, 3456];
  const planes = generate('textured', { width, height, bands: 3 });
  const pixels = Uint8Array.from(planes, (_, at) => planes[(at % 3) * width * height + Math.floor(at / 3)]);
  const path = join(folder, 'textured.jpg');
  await sharp(pixels, { raw: { width, height, channels: 3 } }).toFile(path);
  return path;
}

function resultOf(path: string, folder: string): string {
  if (existsSync(join(path, 'meta.json'))) return path;
  execFileSync(process.execPath, ['dist/ultrashed.cjs', 'run', path, '--out', join(folder, 'out')], {
    stdio: 'pipe',
  });
  return join(folder, 'out', basename(path));
}

/** In the page: from a slider's event until the frame after the one that draws it has begun, and what is then drawn. */
async function moveSlider(fraction: number): Promise<{ milliseconds: number; marked: number }> {
  const slider = document.getElementById('omega') as HTMLInputElement;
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

/** Each round has a new server and a new browser profile, so nothing is cached but the files. */
async function round(
  browser: Browser,
  result: string,
  record: (name: string, milliseconds: number) => void,
): Promise<void> {
  const viewer = await serve([result]);
  const page = await browser.newPage({ viewport: WINDOW });
  try {
    page.setDefaultTimeout(600_000);
    await page.goto(`${viewer.url}image`);
    await drawn(page);
    record('source and contours complete', await page.evaluate(() => performance.now()));
    record('first picture', await page.evaluate(() => performance.getEntriesByName('picture')[0].startTime));
    await page.waitForSelector('#regions[aria-busy=false]');
    record('regions counted', await page.evaluate(() => performance.now()));

    for (const [view, keys] of Object.entries({ 'whole image': '0', '100%': '1', '400%': '++' })) {
      for (const key of keys) await page.keyboard.press(key);
      await drawn(page);
      const marked: number[] = [];
      for (let move = 0; move < MOVES; move++) {
        const moved = await page.evaluate(moveSlider, move / MOVES);
        record(`slider repaint, ${view}`, moved.milliseconds);
        marked.push(moved.marked);
      }
      assert.ok(
        marked.every((count, at) => at === 0 || count <= marked[at - 1]),
        'contours appeared as ω rose',
      );
      if (keys === '0') assert.ok(marked[0] > marked[MOVES - 1], 'the contours did not follow the slider');
    }
    assert.equal(await page.locator('.problem').count(), 0, 'the page reported a problem');
  } finally {
    await page.close();
    await viewer.stop();
  }
}

const folder = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));
const browser = await launchBrowser();
try {
  const result = resultOf(process.argv[2] ?? (await generatedPhotograph(folder)), folder);
  const times = new Map<string, number[]>();
  for (let count = 0; count < ROUNDS; count++)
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
