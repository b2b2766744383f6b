// Some named arrays for each tile of a frame, which any thread can write and read. Each has the room of the longest that
// it could be. What it leaves of that is never touched, and so takes no memory.
import { type Tiling, tileCounts } from '../../core/graph/tiles/tiling.js';
import { pixelCount } from '../../core/raster/box.js';
import { bytesPerSample, type Samples, type SampleType, viewSamples } from '../../core/raster/samples.js';
import { type Bytes, createBytes, readBytes, writeBytes } from '../../io/bytes.js';
import type { WorkContext } from '../../runtime/context.js';

export interface TileStore<Arrays> {
  /** Each holds the arrays of `tilesInEach` tiles. */
  stretches: Bytes[];
  tilesInEach: number;
  tileBytes: number;
  /** Where each array starts within a tile's bytes. */
  parts: Record<keyof Arrays, { type: SampleType; offset: number }>;
}

/** The type and the greatest length of each array. */
export type Rooms<Arrays> = Record<keyof Arrays, [SampleType, number]>;

/** An array starts with its length. */
const HEADER_BYTES = 8;
/** Well within the longest array of Node 20. */
const STRETCH_BYTES = 2 ** 30;

export function createStore<Arrays>(tiling: Tiling, rooms: Rooms<Arrays>, context: WorkContext): TileStore<Arrays> {
  const parts = {} as TileStore<Arrays>['parts'];
  let tileBytes = 0;
  for (const name of Object.keys(rooms) as (keyof Arrays)[]) {
    const [type, length] = rooms[name];
    parts[name] = { type, offset: tileBytes };
    tileBytes += HEADER_BYTES + 8 * Math.ceil((length * bytesPerSample(type)) / 8);
  }
  const tilesInEach = Math.floor(STRETCH_BYTES / tileBytes);
  const stretches: Bytes[] = [];
  for (let left = pixelCount(tileCounts(tiling)); left > 0; left -= tilesInEach)
    stretches.push(createBytes(Math.min(left, tilesInEach) * tileBytes, context));
  return { stretches, tilesInEach, tileBytes, parts };
}

function locate<Arrays>(store: TileStore<Arrays>, tile: number, name: keyof Arrays): [Bytes, number] {
  const { stretches, tilesInEach, tileBytes, parts } = store;
  return [stretches[Math.floor(tile / tilesInEach)], (tile % tilesInEach) * tileBytes + parts[name].offset];
}

/** Stores those of the arrays that the store has room for. */
export function writeTile<Arrays>(store: TileStore<Arrays>, tile: number, arrays: Partial<NoInfer<Arrays>>): void {
  for (const name of Object.keys(store.parts) as (keyof Arrays)[]) {
    const array = arrays[name] as Samples | undefined;
    if (!array) continue;
    const [bytes, start] = locate(store, tile, name);
    writeBytes(bytes, start, Float64Array.of(array.length));
    writeBytes(bytes, start + HEADER_BYTES, array);
  }
}

/** The arrays may be views, so they are not the caller's to change. */
export function readTile<Arrays, Name extends keyof Arrays>(
  store: TileStore<Arrays>,
  tile: number,
  ...names: Name[]
): Pick<Arrays, Name> {
  const read = (name: Name): Samples => {
    const [bytes, start] = locate(store, tile, name);
    const { type } = store.parts[name];
    const header = readBytes(bytes, start, HEADER_BYTES);
    const [length] = new Float64Array(header.buffer, header.byteOffset, 1);
    const { buffer, byteOffset } = readBytes(bytes, start + HEADER_BYTES, length * bytesPerSample(type));
    return viewSamples(type, buffer, byteOffset, length);
  };
  return Object.fromEntries(names.map((name) => [name, read(name)])) as Pick<Arrays, Name>;
}
