// `npm run bench -- plate [--images N] [--photo FILE] [-- FLAGS OF SEGMENT]`: a plate of 1024² u16 images of nuclei goes to
// one table, beside `segment` on photographs in the same run. Both are timed from start to exit.
import { copyFileSync, linkSync, mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { parseArgs } from 'node:util';
import sharp from 'sharp';
import { seededRandom } from '../src/core/random.js';
import { generate } from '../src/core/raster/generate.js';
import { measureCommand } from './command.js';

const SIDE = 1024;
const NUCLEI = 300;
/** The plate repeats this many different fields. */
const FIELDS = 8;

const { values, positionals: flags } = parseArgs({
  allowPositionals: true,
  options: { images: { type: 'string', default: '1000' }, photo: { type: 'string' } },
});
const images = Number(values.images);
const root = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));

/** Ellipses of many brightnesses with soft rims, under uneven light and shot noise. */
function field(seed: number): Uint16Array {
  const random = seededRandom(seed);
  const light = new Float32Array(SIDE * SIDE);
  for (let nucleus = 0; nucleus < NUCLEI; nucleus++) {
    const [cx, cy, long, angle] = [SIDE * random(), SIDE * random(), 11 + 6 * random(), Math.PI * random()];
    const [brightness, cos, sin] = [600 * 5 ** random(), Math.cos(angle), Math.sin(angle)];
    for (let y = Math.max(0, Math.floor(cy - 24)); y < Math.min(SIDE, cy + 24); y++)
      for (let x = Math.max(0, Math.floor(cx - 24)); x < Math.min(SIDE, cx + 24); x++) {
        const reach = Math.hypot(((x - cx) * cos + (y - cy) * sin) / long, ((y - cy) * cos - (x - cx) * sin) / 11);
        light[y * SIDE + x] = Math.max(light[y * SIDE + x], brightness / (1 + Math.exp(14 * (reach - 1))));
      }
  }
  return Uint16Array.from(light, (value, i) => {
    const mean = (300 + value) * (1 - 0.6 * (((i % SIDE) / SIDE - 0.5) ** 2 + (i / SIDE / SIDE - 0.5) ** 2));
    return mean + 4 * Math.sqrt(mean) * (random() + random() + random() - 1.5);
  });
}

async function fillPlate(folder: string): Promise<number> {
  for (let index = 0; index < images; index++) {
    const path = join(folder, `${index}.tif`);
    if (index >= FIELDS) linkSync(join(folder, `${index % FIELDS}.tif`), path);
    else
      await sharp(field(index), { raw: { width: SIDE, height: SIDE, channels: 1 } })
        .toColourspace('grey16')
        .tiff({ compression: 'none' })
        .toFile(path);
  }
  return images * SIDE * SIDE;
}

/** A tenth as many pixels as the plate has, and at least two photographs. */
async function fillPhotos(folder: string): Promise<number> {
  const photo = values.photo ?? join(root, 'photo.jpg');
  if (!values.photo) {
    const [width, height] = [4500, 3000];
    const planes = generate('textured', { width, height, bands: 3 });
    const pixels = Uint8Array.from(planes, (_, index) => planes[(index % 3) * width * height + Math.floor(index / 3)]);
    await sharp(pixels, { raw: { width, height, channels: 3 } })
      .jpeg({ quality: 90 })
      .toFile(photo);
  }
  const { width, height } = await sharp(photo).metadata();
  const count = Math.max(2, Math.round((images * SIDE * SIDE) / 10 / (width * height)));
  for (let index = 0; index < count; index++) copyFileSync(photo, join(folder, index + extname(photo)));
  return count * width * height;
}

async function time(name: string, fill: (folder: string) => Promise<number>, more: string[]): Promise<number[]> {
  const folder = join(root, name);
  mkdirSync(folder);
  const pixels = await fill(folder);
  const { seconds, cpuSeconds } = measureCommand([
    'segment',
    folder,
    '--out',
    `${folder}-out`,
    '--quiet',
    ...more,
    ...flags,
  ]);
  const rates = [seconds, cpuSeconds].map((spent) => pixels / spent / 1e6);
  console.log(
    `${name}: ${(pixels / 1e6).toFixed(0)} Mpx in ${seconds.toFixed(1)} s, ${rates[0].toFixed(1)} Mpx/s, ${(1000 / rates[1]).toFixed(0)} ns of CPU a pixel`,
  );
  return rates;
}

try {
  const photos = await time('photographs', fillPhotos, []);
  const plate = await time('plate', fillPlate, ['--find', 'objects', '--gather']);
  const rows = readFileSync(join(root, 'plate-out/regions.csv'), 'utf8').trim().split('\n').length - 1;
  const [byClock, byCpu] = plate.map((rate, i) => (rate / photos[i]).toFixed(2));
  console.log(
    `${rows} objects in the table, of ${images * NUCLEI} drawn; ${byClock} times the rate on photographs (${byCpu} by CPU time)`,
  );
} finally {
  rmSync(root, { recursive: true });
}
