import { intersect } from '../../../core/raster/box.js';
import { bytesOf } from '../../../core/raster/samples.js';
import { forEachLimited } from '../../../runtime/task.js';
import { release } from '../../../runtime/transfer.js';
import { sizesAlong } from '../axes.js';
import type { Canvas } from '../canvas.js';
import { paintBlock } from '../raw.js';
import { changedMeanwhile, damaged } from '../refusals.js';
import type { Source } from '../source.js';
import type { ZarrStorage } from '../storage.js';
import { openNode, withZarrita, type ZarrArray } from './library.js';
import { ZarrStore } from './store.js';

const KEPT_ARRAYS = 4;

/** The arrays that this thread read last. Each remembers the indexes of its shards. */
const arrays = new Map<string, Promise<ZarrArray>>();

async function openArray(
  { path, remote }: Source,
  { array: name, shape, chunks, encoding }: ZarrStorage,
): Promise<ZarrArray> {
  const store = new ZarrStore({ path, remote });
  store.mostChunkBytes = 2 * chunks.reduce((a, b) => a * b, encoding.bits / 8) + 2 ** 16;
  const array = await openNode(store, name);
  return array.kind === 'array' && `${array.shape} ${array.chunks}` === `${shape} ${chunks}`
    ? array
    : changedMeanwhile(path);
}

function arrayOf(source: Source, storage: ZarrStorage): Promise<ZarrArray> {
  const { token } = storage;
  if (!arrays.has(token)) {
    if (arrays.size === KEPT_ARRAYS) arrays.delete(arrays.keys().next().value as string);
    arrays.set(token, openArray(source, storage));
    arrays.get(token)?.catch(() => arrays.delete(token));
  }
  return arrays.get(token) as Promise<ZarrArray>;
}

/** The chunks along an axis that hold the places from `start` to before `end`. */
function chunksOver(start: number, end: number, length: number): number[] {
  const first = Math.floor(start / length);
  return Array.from({ length: Math.ceil(end / length) - first }, (_, index) => first + index);
}

/** The place, along T, C, Z, Y and X, of every chunk that the canvas needs. */
function* chunksUnder({ box, layers }: Canvas, { axes, shape, chunks }: ZarrStorage): Generator<number[]> {
  const [{ depth }, chunk] = [sizesAlong(axes, shape), sizesAlong(axes, chunks)];
  const [first, last] = [box.z, box.z + box.depth - 1].map((plane) => Math.floor(plane / depth));
  const slices = first === last ? [box.z - first * depth, box.z + box.depth - first * depth] : [0, depth];
  for (const t of chunksOver(first, last + 1, chunk.frames))
    for (const c of new Set(layers.map(({ channel }) => Math.floor(channel / chunk.channelCount))))
      for (const z of chunksOver(slices[0], slices[1], chunk.depth))
        for (const y of chunksOver(box.y, box.y + box.height, chunk.height))
          for (const x of chunksOver(box.x, box.x + box.width, chunk.width)) yield [t, c, z, y, x];
}

export async function paintZarr(source: Source, storage: ZarrStorage, canvas: Canvas): Promise<void> {
  const { axes, shape, chunks, encoding } = storage;
  const array = await arrayOf(source, storage);
  const [size, chunk] = [sizesAlong(axes, shape), sizesAlong(axes, chunks)];
  const chunkBytes = chunks.reduce((a, b) => a * b, encoding.bits / 8);
  await forEachLimited(chunksUnder(canvas, storage), storage.lanes, async (place) => {
    const [t, c, z, y, x] = place;
    const coordinates = [...axes].map((axis) => place['TCZYX'.indexOf(axis)]);
    const name = `chunk (${coordinates.join(', ')})`;
    const { data, stride } = await withZarrita(array.store, name, () => array.getChunk(coordinates));
    const bytes = bytesOf(data as ArrayBufferView);
    if (bytes.length !== chunkBytes) damaged(source.path, `${name} has ${bytes.length} bytes, and not ${chunkBytes}`);
    const [frameStep, channelStep, zStep, yStep, xStep] = [...'TCZYX'].map((axis) => stride[axes.indexOf(axis)] ?? 0);
    const steps = { channel: channelStep, z: zStep, y: yStep, x: xStep };
    const layers = canvas.layers.filter(({ channel }) => Math.floor(channel / chunk.channelCount) === c);
    for (let frame = 0; frame < chunk.frames; frame++) {
      const plane = (t * chunk.frames + frame) * size.depth + z * chunk.depth;
      const corner = { x: x * chunk.width, y: y * chunk.height, z: plane, channel: c * chunk.channelCount };
      const depth = Math.min(chunk.depth, size.depth - z * chunk.depth);
      const part = intersect({ ...corner, width: chunk.width, height: chunk.height, depth }, canvas.box);
      const block = { bytes: bytes.subarray((frame * frameStep * encoding.bits) / 8), encoding, steps, corner };
      if (part.depth > 0) paintBlock(block, part, { box: canvas.box, layers });
    }
    release(bytes);
  });
}
