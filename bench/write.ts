// `npm run bench -- write [FILE | KIND:WxH[xD][:TYPE[:BANDS]]]...`: what it costs one thread to store an image's maps
// and pictures.
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { constants, deflateSync, inflateSync } from 'node:zlib';
import sharp from 'sharp';
import { constrainedConnectivity } from '#dist/src/api/index.js';
import { gridBoxes, pixelCount } from '#dist/src/core/raster/box.js';
import { defaultConnectivity } from '#dist/src/core/raster/grid.js';
import { bytesOf, lengthOf, sampleTypeOf } from '#dist/src/core/raster/samples.js';
import { cropWindow, type Window } from '#dist/src/core/raster/window.js';
import { putDeflated, type Strides } from '#dist/src/io/write/deflate.js';
import { encodeWindow } from '#dist/src/io/write/encode.js';
import { writeGrain } from '#dist/src/io/write/layout.js';
import { startOutput } from '#dist/src/io/write/output.js';
import { writeRaster } from '#dist/src/io/write/whole.js';
import { createWriter } from '#dist/src/io/write/writer.js';
import { createPreview, previewCells } from '#dist/src/pipeline/preview/preview.js';
import { inlineRunner } from '#dist/src/runtime/task.js';
import { benchImage } from './images.js';

const GEOREFERENCE = { pixelScale: [1, 1, 0], tiepoints: [0, 0, 0, 0, 0, 0] };
const FILES = [
  ['TIFF in strips', 'tiff', undefined],
  ['COG', 'tiff', GEOREFERENCE],
  ['npy', 'npy', undefined],
  ['Zarr', 'zarr', undefined],
] as const;
const IMAGES = [
  'textured:2560x2048:u8',
  'textured:2048x2048:u16',
  'textured:2048x1024:f32',
  'textured:256x256x64:u16',
  'textured:2560x2048:u8:3',
];
const COMPRESSORS: Record<string, (bytes: Uint8Array, strides: Strides) => Uint8Array[]> = {
  ours(bytes, strides) {
    const output = startOutput();
    putDeflated(output, bytes, strides);
    return [output.copy()];
  },
  'zlib level 1': (bytes) => [deflateSync(bytes, { level: 1 })],
  'zlib run-length': (bytes) => [deflateSync(bytes, { strategy: constants.Z_RLE })],
  'zlib Huffman only': (bytes) => [deflateSync(bytes, { strategy: constants.Z_HUFFMAN_ONLY })],
};

/** The least CPU time of three runs. */
async function seconds(work: () => unknown): Promise<number> {
  let least = Number.POSITIVE_INFINITY;
  for (let run = 0; run < 3; run++) {
    const before = process.cpuUsage();
    await work();
    const { user, system } = process.cpuUsage(before);
    least = Math.min(least, (user + system) / 1e6);
  }
  return least;
}

async function compareCompressors(maps: Window[]): Promise<void> {
  const grain = writeGrain(maps[0].box);
  const tiles = maps.flatMap((map) =>
    Array.from(gridBoxes(map.box, grain), (box) => bytesOf(cropWindow(map, box).data)),
  );
  const sample = maps[0].data.BYTES_PER_ELEMENT;
  for (const [name, compress] of Object.entries(COMPRESSORS)) {
    let streams: Uint8Array[][] = [];
    const time = await seconds(() => {
      streams = tiles.map((tile) => compress(tile, { sample, row: grain.width * sample }));
    });
    if (!streams.every((parts, at) => inflateSync(Buffer.concat(parts)).equals(tiles[at])))
      throw new Error(`${name} is wrong`);
    const share = (100 * lengthOf(streams.flat())) / lengthOf(tiles);
    console.log(`  ${name.padEnd(24)} ${(lengthOf(tiles) / time / 1e6).toFixed(0)} MB/s, to ${share.toFixed(1)}%`);
  }
}

async function timeFiles(maps: Window[], folder: string): Promise<void> {
  const { box: image, bands, data } = maps[0];
  const block = image.depth > 1 ? { width: 128, height: 128, depth: 32 } : { width: 1024, height: 1024, depth: 1 };
  const blocks = maps.map((map) => Array.from(gridBoxes(image, block), (box) => cropWindow(map, box)));
  const context = { runner: inlineRunner, memory: 2 ** 26, scratch: folder };
  const layout = { ...image, bands, frames: 1, type: sampleTypeOf(data) };
  const report = async (name: string, work: () => Promise<void>): Promise<void> =>
    console.log(`  ${name.padEnd(24)} ${((1e9 * (await seconds(work))) / pixelCount(image)).toFixed(1)} ns a pixel`);
  for (const [name, format, georeference] of FILES)
    await report(`w1, w2: ${name}`, async () => {
      for (const windows of blocks) {
        const writer = await createWriter(
          join(folder, name),
          { ...layout, georeference },
          { format, compression: 'deflate' },
          context,
        );
        for (const window of windows) await writer.add(encodeWindow(writer.target, 0, window));
        await writer.finish();
      }
    });
  await report('preview', () => {
    const preview = createPreview(image);
    const parts = blocks[1].flatMap((window) => previewCells(image, defaultConnectivity(image), window) ?? []);
    for (const part of parts) preview.add(part);
    return preview.write(join(folder, 'preview.png'), context);
  });
}

/** Beside libvips at the level that is nearest in speed. */
async function timePicture({ box, data }: Window, folder: string): Promise<void> {
  const [path, pixels] = [join(folder, 'picture.png'), pixelCount(box)];
  const context = { runner: inlineRunner, memory: 2 ** 26, scratch: folder };
  const layout = { ...box, bands: 3, frames: 1, type: 'u8' } as const;
  const interleaved = new Uint8Array(3 * pixels).map((_, at) => data[(at % 3) * pixels + Math.floor(at / 3)]);
  const raw = { width: box.width, height: box.height, channels: 3 } as const;
  const writers = {
    'RGB PNG': () => writeRaster(path, layout, () => data, { format: 'png', compression: 'deflate' }, context),
    'RGB PNG, sharp level 2': () => sharp(interleaved, { raw }).png({ compressionLevel: 2 }).toFile(path),
  };
  for (const [name, write] of Object.entries(writers)) {
    const time = (1e9 * (await seconds(write))) / pixels;
    console.log(
      `  ${name.padEnd(24)} ${time.toFixed(1)} ns and ${(statSync(path).size / pixels).toFixed(2)} bytes a pixel`,
    );
  }
}

const folder = mkdtempSync(join(tmpdir(), 'ultrashed-bench-'));
try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : IMAGES) {
    const image = await benchImage(name, {}).load();
    const { box } = image;
    const { w1, w2 } = await constrainedConnectivity({ ...image, ...box });
    const maps = [w1, w2].map(({ data }) => ({ box, bands: data.length / pixelCount(box), data }));
    console.log(name);
    await compareCompressors(maps);
    await timeFiles(maps, folder);
    if (image.bands === 3 && image.data instanceof Uint8Array && box.depth === 1) await timePicture(image, folder);
  }
} finally {
  rmSync(folder, { recursive: true });
}
