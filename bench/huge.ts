// `npm run bench -- huge [WxH]`: `run` and `cut` past 2³¹ pixels in 1 GiB, with every value checked against a known answer.
//
// The image is a chessboard of squares valued 0 and 1, but for the last square, which is 200. Its other squares become
// one component at α = 1, so a contour between two of them has W¹ = W² = 1. The last square joins through a 1 at
// α = 199, in a component of range 200.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Box, gridBoxes, pixelCount } from '../src/core/raster/box.js';
import { allocate, bytesOf, type Samples, type SampleType } from '../src/core/raster/samples.js';
import { openSource } from '../src/io/read/open.js';
import { readWindow } from '../src/io/read/window.js';
import { encodeWindow } from '../src/io/write/encode.js';
import { writeGrain } from '../src/io/write/layout.js';
import { createWriter } from '../src/io/write/writer.js';
import { formatBytes } from '../src/runtime/memory.js';
import { inlineRunner } from '../src/runtime/task.js';
import { measureCommand } from './command.js';

const SQUARE = 1000;
const [width, height] = (process.argv[2] ?? '50000x44000').split('x').map(Number);
assert.ok(width % (2 * SQUARE) === 0 && height % (2 * SQUARE) === 0, `the sides must be multiples of ${2 * SQUARE}`);
const [columns, rows] = [width / SQUARE, height / SQUARE];
const image = { width, height, depth: 1 };
const strips = [...gridBoxes(image, { ...writeGrain(image), width })];

const isLast = (column: number, row: number): boolean => column === columns - 1 && row === rows - 1;

/** Paints the part of the row `y` that lies in one square. */
type Painter = (part: Samples, column: number, row: number, y: number, band: number) => void;

function paint(type: SampleType, box: Box, bands: number, painter: Painter): Samples {
  const data = allocate(type, bands * pixelCount(box));
  for (let band = 0, at = 0; band < bands; band++)
    for (let y = box.y; y < box.y + box.height; y++)
      for (let column = 0; column < columns; column++, at += SQUARE)
        painter(data.subarray(at, at + SQUARE), column, Math.floor(y / SQUARE), y, band);
  return data;
}

function contours(aroundLast: number): Painter {
  return (part, column, row, y, direction) => {
    if (direction === 0 && column + 1 < columns) part[SQUARE - 1] = isLast(column + 1, row) ? aroundLast : 1;
    if (direction === 1 && row + 1 < rows && (y + 1) % SQUARE === 0)
      part.fill(isLast(column, row + 1) ? aroundLast : 1);
  };
}

async function check(path: string, painter: Painter): Promise<void> {
  const source = await openSource(path, { nodata: 'none' });
  for (const box of strips) {
    const { data } = await readWindow(source, 0, box);
    assert.ok(
      Buffer.compare(bytesOf(data), bytesOf(paint(source.type, box, source.bands, painter))) === 0,
      `${path}, rows from ${box.y}`,
    );
  }
}

const folder = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));
try {
  const [input, result, labels] = ['in.tif', 'out/in.tif', 'labels.tif'].map((name) => join(folder, name));
  const context = { runner: inlineRunner, memory: 0, scratch: folder };
  const writer = await createWriter(
    input,
    { ...image, type: 'u8', frames: 1, bands: 1 },
    { format: 'tiff', compression: 'deflate' },
    context,
  );
  const checkerboard: Painter = (part, column, row) => part.fill(isLast(column, row) ? 200 : (column + row) % 2);
  for (const box of strips)
    await writer.add(encodeWindow(writer.target, 0, { box, bands: 1, data: paint('u8', box, 1, checkerboard) }));
  await writer.finish();

  for (const call of [
    ['run', input, '--out', join(folder, 'out'), '--quiet'],
    ['cut', result, '--alpha', 0, '--omega', 0, '--out', labels],
  ]) {
    const { seconds, peak } = measureCommand([...call, '--memory', '1G']);
    console.log(
      `${call[0]}: ${pixelCount(image)} pixels at ${(pixelCount(image) / seconds / 1e6).toFixed(1)} Mpx/s in ${formatBytes(peak)}`,
    );
    assert.ok(peak <= 2 ** 30);
  }
  await check(join(result, 'w1.tif'), contours(199));
  await check(join(result, 'w2.tif'), contours(200));
  await check(labels, (part, column, row) => part.fill(row * columns + column + 1));
  console.log('W¹, W² and the labels are right at every pixel');
} finally {
  rmSync(folder, { recursive: true });
}
