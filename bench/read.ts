// `npm run bench -- read`: the processor time that decoding takes. Needs gdal_translate, which writes the files.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Bench } from 'tinybench';
import { openSource } from '#dist/src/io/read/open.js';
import { readWindow } from '#dist/src/io/read/window.js';
import { gridBoxes, pixelCount, wholeBox } from '../src/core/raster/box.js';
import { generate } from '../src/core/raster/generate.js';
import { bytesOf, type SampleType } from '../src/core/raster/samples.js';

const SHAPE = { width: 3072, height: 2048, depth: 1 };
const ENVI_TYPES: Partial<Record<SampleType, number>> = { u8: 1, u16: 12, f32: 4 };
const IMAGES: [SampleType, number, string[]][] = [
  ['u8', 1, ['', 'TILED=YES COMPRESS=DEFLATE', 'TILED=YES COMPRESS=LZW', 'COMPRESS=PACKBITS', 'PNG']],
  ['u8', 3, ['', 'TILED=YES COMPRESS=DEFLATE PREDICTOR=2', 'COMPRESS=LZW PREDICTOR=2', 'PNG']],
  [
    'u16',
    1,
    [
      'JP2OpenJPEG',
      'Zarr',
      'TILED=YES COMPRESS=LERC',
      'ENDIANNESS=BIG',
      'TILED=YES COMPRESS=DEFLATE PREDICTOR=2',
      'TILED=YES COMPRESS=ZSTD PREDICTOR=2',
    ],
  ],
  ['f32', 1, ['', 'TILED=YES COMPRESS=DEFLATE PREDICTOR=3']],
];
const OTHER_FORMATS: Record<string, string[]> = {
  PNG: ['-of', 'PNG'],
  JP2OpenJPEG: ['-of', 'JP2OpenJPEG', '-co', 'REVERSIBLE=YES', '-co', 'QUALITY=100'],
  Zarr: ['-of', 'Zarr', '-co', 'COMPRESS=BLOSC'],
};

/** Processor time, which takes in the threads of libvips. */
function cpuMilliseconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

const folder = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));
try {
  for (const [type, bands, encodings] of IMAGES) {
    const pixels = bytesOf(generate('textured', { ...SHAPE, type, bands }));
    const header = `samples=${SHAPE.width}\nlines=${SHAPE.height}\nbands=${bands}\ndata type=${ENVI_TYPES[type]}`;
    writeFileSync(join(folder, 'pixels.hdr'), `ENVI\n${header}\ninterleave=bsq\nbyte order=0\n`);
    writeFileSync(join(folder, 'pixels.raw'), pixels);
    for (const encoding of encodings) {
      const options = `INTERLEAVE=PIXEL ${encoding}`.trim().split(' ');
      const flags = OTHER_FORMATS[encoding] ?? ['-of', 'GTiff', ...options.flatMap((one) => ['-co', one])];
      rmSync(join(folder, 'image'), { recursive: true, force: true });
      execFileSync('gdal_translate', ['-q', ...flags, 'pixels.raw', 'image'], { cwd: folder });
      const source = await openSource(join(folder, 'image'), { nodata: 0 });
      if (Buffer.compare(bytesOf((await readWindow(source, 0, wholeBox(source))).data), pixels) !== 0)
        throw new Error(`${source.layout} was misread`);
      const side = (grain: number): number => grain * Math.ceil(768 / grain);
      const window = { width: side(source.grain.width), height: side(source.grain.height), depth: 1 };
      const bench = new Bench({
        now: cpuMilliseconds,
        iterations: 5,
        time: 0,
        warmupIterations: 1,
        warmupTime: 0,
        throws: true,
      });
      bench.add('read', async () => {
        for (const box of gridBoxes(source, window)) await readWindow(source, 0, box);
      });
      const [{ result }] = await bench.run();
      const seconds = 'latency' in result ? result.latency.min / 1000 : Number.NaN;
      const [rate, each] = [pixels.length / seconds / 1e6, (seconds * 1e9) / pixelCount(SHAPE)];
      const figures = `${rate.toFixed(0).padStart(5)} MB/s ${each.toFixed(1).padStart(5)} ns/px`;
      console.log(`${figures}  ${source.format} with nodata, ${bands} × ${source.layout}`);
    }
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
