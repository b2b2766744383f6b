// `npm run bench -- cut [WxH[xD]] [TYPE] [MEMORY]`: `ultrashed cut` on a large result whose regions are known.
// The map has walls at level 200 around cells of 100 pixels a side, and levels from 1 to 100 at random inside them.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Box, gridBoxes, pixelCount, type Shape } from '#dist/src/core/raster/box.js';
import { defaultConnectivity } from '#dist/src/core/raster/grid.js';
import { allocate, type LevelType } from '#dist/src/core/raster/samples.js';
import { openSource } from '#dist/src/io/read/open.js';
import { readWindow } from '#dist/src/io/read/window.js';
import { FORMAT_VERSION, type Meta } from '#dist/src/io/result/meta.js';
import { mapLayout } from '#dist/src/io/result/open.js';
import { encodeWindow } from '#dist/src/io/write/encode.js';
import { writeGrain } from '#dist/src/io/write/layout.js';
import { createWriter } from '#dist/src/io/write/writer.js';
import { formatBytes, parseBytes } from '#dist/src/runtime/memory.js';
import { inlineRunner } from '#dist/src/runtime/task.js';
import { hash } from '../src/core/random.js';
import { measureCommand } from './command.js';

const CELL = 100;

const [size = '20000x20000', type = 'u16', memory = '1G'] = process.argv.slice(2) as [string?, LevelType?, string?];
const [width, height, depth = 1] = size.split('x').map(Number);
const image: Shape = { width, height, depth };

async function storeResult(folder: string): Promise<void> {
  const map = { file: 'w.tif', kind: 'edges', type };
  const meta = {
    formatVersion: FORMAT_VERSION,
    source: { path: join(folder, 'none.tif') },
    image: { ...image, frames: 1, bands: 1, type },
    options: { connectivity: defaultConnectivity(image), format: 'tiff', compression: 'deflate' },
    maps: { w1: map, w2: map },
    files: {},
  } as unknown as Meta;
  writeFileSync(join(folder, 'meta.json'), JSON.stringify(meta));
  const layout = mapLayout(meta, 'edges', type);
  const context = { runner: inlineRunner, memory: 0, scratch: folder };
  const writer = await createWriter(join(folder, map.file), layout, meta.options, context);
  const grain = writeGrain(image);
  const noise = allocate(type, 2 ** 20).map((_, at) => 1 + 100 * hash(at));
  for (const box of gridBoxes(image, grain)) {
    const pixels = pixelCount(box);
    const start = Math.floor(hash(box.x + 3 * box.y + 7 * box.z) * 2 ** 19);
    const data = noise.slice(start, start + layout.bands * pixels);
    for (let y = 0, row = 0; y < box.height; y++, row += box.width) {
      for (let x = CELL - 1 - (box.x % CELL); x < box.width; x += CELL) data[row + x] = 200;
      if ((box.y + y + 1) % CELL === 0) data.fill(200, pixels + row, pixels + row + box.width);
    }
    if ((box.z + 1) % CELL === 0) data.fill(200, 2 * pixels);
    await writer.add(encodeWindow(writer.target, 0, { box, bands: layout.bands, data }));
  }
  await writer.finish();
}

/** Whether the last rows number the cells of this side in raster order. */
async function numbersCells(path: string, side: number): Promise<boolean> {
  const rows = Math.min(height, 300);
  const box: Box = { x: 0, y: height - rows, z: depth - 1, width, height: rows, depth: 1 };
  const { data } = await readWindow(await openSource(path), 0, box);
  const [across, down] = [width, height].map((length) => Math.ceil(length / side));
  return data.every((label, at) => {
    const [x, y, z] = [at % width, box.y + at / width, box.z].map((place) => Math.floor(place / side));
    return label === (z * down + y) * across + x + 1;
  });
}

const CUTS = [
  { name: 'every pixel a region', level: 0, side: 1 },
  { name: 'regions of all sizes', level: depth > 1 ? 25 : 50 },
  { name: 'whole cells', level: 100, side: CELL },
];

const folder = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));
try {
  await storeResult(folder);
  const out = join(folder, 'labels.tif');
  for (const { name, level, side } of CUTS) {
    const { seconds, peak } = measureCommand([
      'cut',
      folder,
      '--alpha',
      level,
      '--omega',
      level,
      '--out',
      out,
      '--memory',
      memory,
    ]);
    const speed = pixelCount(image) / seconds / 1e6;
    if (side && !(await numbersCells(out, side))) throw new Error(`${name}: wrong labels`);
    console.log(`${size} ${type}, ${name}: ${speed.toFixed(1)} Mpx/s, peak RSS ${formatBytes(peak)} of ${memory}`);
    if (!(peak <= parseBytes(memory))) process.exitCode = 1;
    rmSync(out);
  }
} finally {
  rmSync(folder, { recursive: true });
}
