import { type Box, intersect } from '../../../core/raster/box.js';
import { bytesPerSample } from '../../../core/raster/samples.js';
import { forEachRun } from '../../../core/raster/window.js';
import { type Canvas, type Layer, place, type Slab, stage } from '../canvas.js';
import { typeOf } from '../encoding.js';
import { SLAB_BYTES } from '../kernel.js';
import { SKIP_BYTES } from '../raw.js';
import { changedMeanwhile } from '../refusals.js';
import type { TiffStorage } from '../storage.js';
import { type Location, openStore } from '../store/open.js';
import type { ByteStore, Span } from '../store/store.js';
import { type ChunkReader, decodedEncoding, FETCH_BYTES, isPlain, openChunk } from './chunk.js';
import { type Stored, undoFillOrder } from './decompress.js';
import { Directory, readTiffHeader } from './directory.js';
import { type Extent, extentsOf, type Page, readPage, rowsIn, signatureOf } from './page.js';

/** What a series of reads from the top down keeps open, by path: a file, and the chunks that it is in the middle of. */
export type TiffScan = Map<string, OpenTiff>;

interface OpenTiff {
  file: ByteStore;
  readers: Map<string, ChunkReader>;
}

export async function endScan(scan: TiffScan): Promise<void> {
  for (const { file, readers } of scan.values()) {
    for (const reader of readers.values()) await reader.close().catch(() => {});
    file.close();
  }
}

/** One page's share of a canvas. The layers' channels count the page's own samples. */
interface Job extends Pick<TiffStorage, 'flipped' | 'blank'> {
  page: Page;
  plane: Box;
  box: Box;
  layers: Layer[];
  /** Added to every place in the file. */
  shift: number;
  /** Those of a scan. */
  readers?: OpenTiff['readers'];
}

/** Stages the rows of `part`, whose stored pixels run from column `left` for `columns`, and places each layer. */
function paintSlab(job: Job, layers: Layer[], part: Box, [left, columns]: number[], load: Slab['load']): void {
  const { chunkSamples, predictor } = job.page;
  const rowSamples = columns * chunkSamples;
  const staged = stage({ encoding: decodedEncoding(job.page), rows: part.height, rowSamples, predictor, load });
  const { kernel, samples, size } = staged;
  for (const sample of job.flipped)
    if (chunkSamples > 1 || sample === layers[0].channel)
      kernel.flipSign(samples + ((sample % chunkSamples) + 1) * size - 1, chunkSamples * size, columns * part.height);
  for (const { channel, data } of layers) {
    const first = (part.x - left) * chunkSamples + (channel % chunkSamples);
    place(staged, { first, x: chunkSamples, y: rowSamples }, part, job.box, data);
  }
}

function* slabsOf({ chunkSamples, encoding }: Page, part: Box, columns: number): Generator<Box> {
  const rows = Math.max(1, Math.floor(SLAB_BYTES / (columns * chunkSamples * bytesPerSample(typeOf(encoding)))));
  for (let y = 0; y < part.height; y += rows) yield { ...part, y: part.y + y, height: Math.min(rows, part.height - y) };
}

/** Uncompressed: only the wanted rows are read, and of long rows only the wanted columns. */
async function paintPlain(job: Job, layers: Layer[], cell: Box, start: number): Promise<void> {
  const { page } = job;
  const { file } = page.directory.tiff;
  const part = intersect(cell, job.plane);
  const pixelBits = page.chunkSamples * page.encoding.bits;
  const narrow = !file.fetches && ((cell.width - part.width) * pixelBits) / 8 > SKIP_BYTES;
  // Every eighth pixel starts on a byte, whatever its bits.
  const left = narrow ? part.x - ((part.x - cell.x) % 8) : cell.x;
  const columns = narrow ? part.x + part.width - left : cell.width;
  for (const slab of slabsOf(page, part, columns)) {
    const top = job.shift + start + (slab.y - cell.y) * page.rowBytes;
    const span = await file.span(top, slab.height * page.rowBytes);
    paintSlab(job, layers, slab, [left, columns], (target, at, length) => {
      const first = top + ((left - cell.x) * pixelBits) / 8;
      const run = narrow ? length / slab.height : length;
      for (let row = 0; row * run < length; row++)
        span.readInto(target, first + row * page.rowBytes, at + row * run, run);
      undoFillOrder(page, target.subarray(at, at + length));
    });
  }
}

/** Gives each of a run of chunks its bytes. Those that follow each other closely in the file share a span. */
function gatherer(file: ByteStore, extents: Extent[]): (index: number) => Promise<Stored> {
  let held: { span: Span; until: number } | undefined;
  return async (index) => {
    const { start, length } = extents[index];
    if (!held || index >= held.until) {
      let [end, until] = [start + length, index + 1];
      for (; until < extents.length; until++) {
        const next = extents[until];
        if (next.start < end || next.start > end + SKIP_BYTES || next.start + next.length > start + FETCH_BYTES) break;
        end = next.start + next.length;
      }
      held = { span: await file.span(start, end - start), until };
    }
    return { start, length, span: held.span };
  };
}

async function paintCompressed(
  job: Job,
  layers: Layer[],
  cell: Box,
  chunk: number,
  load: () => Promise<Stored>,
): Promise<void> {
  const { page, readers } = job;
  const part = intersect(cell, job.plane);
  const rowBytes = page.codec === 'CCITT' ? page.chunkWidth : page.rowBytes;
  const key = `${page.directory.offset} ${chunk} ${part.x}`;
  const reader = readers?.get(key) ?? openChunk(page, chunk, await load());
  readers?.set(key, reader);
  const last = part.y + part.height === Math.min(cell.y + cell.height, page.height);
  try {
    for (const slab of slabsOf(page, part, cell.width)) {
      const bytes = await reader.take((slab.y - cell.y) * rowBytes, slab.height * rowBytes);
      paintSlab(job, layers, slab, [cell.x, cell.width], (target, at) => target.set(bytes, at));
    }
    if (last) await reader.finish();
  } finally {
    if (last || !readers) {
      readers?.delete(key);
      await reader.close();
    }
  }
}

/** The chunks of one sample, or of all, that the plane touches. */
async function paintChunks(job: Job, layers: Layer[], firstChunk: number): Promise<void> {
  const { page, plane, box } = job;
  const { chunkWidth, chunkHeight, across } = page;
  const { file } = page.directory.tiff;
  const [left, right] = [plane.x, plane.x + plane.width - 1].map((x) => Math.floor(x / chunkWidth));
  const [top, bottom] = [plane.y, plane.y + plane.height - 1].map((y) => Math.floor(y / chunkHeight));
  // Where whole rows of chunks are wanted, as with strips, they are one run of the tables.
  const rowsInRun = right - left + 1 === across ? bottom - top + 1 : 1;
  for (let row = top; row <= bottom; row += rowsInRun) {
    const first = row * across + left;
    const extents = await file.parse(() => extentsOf(page, firstChunk + first, rowsInRun * (right - left + 1)));
    const stored = gatherer(file, extents);
    for (let index = 0; index < extents.length; index++) {
      const [chunk, extent] = [first + index, extents[index]];
      const [x, y] = [(chunk % across) * chunkWidth, Math.floor(chunk / across) * chunkHeight];
      const cell = { x, y, z: plane.z, width: chunkWidth, height: rowsIn(page, chunk), depth: 1 };
      // Uncompressed strips that follow each other in the file are read as one.
      if (isPlain(page) && across === 1 && extent.length > 0)
        while (extents[index + 1]?.start === extent.start + cell.height * page.rowBytes)
          cell.height += rowsIn(page, first + ++index);
      if (extent.length === 0)
        for (const { data } of layers)
          forEachRun(intersect(cell, plane), 1, box, box, (at, _, length) => data.fill(job.blank, at, at + length));
      else if (isPlain(page)) await paintPlain(job, layers, cell, extent.start);
      else await paintCompressed(job, layers, cell, firstChunk + chunk, () => stored(index));
    }
  }
}

async function paintPage(job: Job): Promise<void> {
  const { chunkSamples, across, down } = job.page;
  if (chunkSamples > 1) return paintChunks(job, job.layers, 0);
  for (const sample of new Set(job.layers.map(({ channel }) => channel))) {
    const layers = job.layers.filter(({ channel }) => channel === sample);
    await paintChunks(job, layers, sample * across * down);
  }
}

export async function paintTiff(at: Location, storage: TiffStorage, canvas: Canvas, scan?: TiffScan): Promise<void> {
  const { directories, pagesPerPlane, onlyDirectory, samples, flipped, blank } = storage;
  const { box, mask } = canvas;
  const open = scan?.get(at.path) ?? { file: await openStore(at), readers: new Map() };
  const { file } = open;
  scan?.set(at.path, open);
  try {
    const tiff = await file.parse(() => readTiffHeader(file));
    const layersByPage = new Map<number, Layer[]>();
    for (const { channel, data } of canvas.layers) {
      const index = Math.floor(channel / samples);
      if (!layersByPage.has(index)) layersByPage.set(index, []);
      layersByPage.get(index)?.push({ channel: channel % samples, data });
    }
    for (let z = box.z; z < box.z + box.depth; z++) {
      const common = { plane: { ...box, z, depth: 1 }, box, readers: scan && open.readers };
      for (const [index, layers] of layersByPage) {
        const entry = directories[2 * (z * pagesPerPlane + index)];
        const page = await file.parse(() => {
          const directory = new Directory(tiff, onlyDirectory ?? entry);
          return signatureOf(directory) === storage.signature ? readPage(directory) : changedMeanwhile(at.path);
        });
        const shift = onlyDirectory ? (entry * page.rowBytes * page.height * samples) / page.chunkSamples : 0;
        await paintPage({ ...common, page, layers, shift, flipped, blank });
      }
      const maskDirectory = directories[2 * z * pagesPerPlane + 1];
      if (mask && maskDirectory) {
        const page = await file.parse(() => readPage(new Directory(tiff, maskDirectory)));
        await paintPage({ ...common, page, layers: [{ channel: 0, data: mask }], shift: 0, flipped: [], blank: 0 });
      }
    }
  } finally {
    if (open.readers.size === 0) {
      scan?.delete(at.path);
      file.close();
    }
  }
}
