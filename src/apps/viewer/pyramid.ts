// Tiles at every reduction, made on demand from full-resolution rasters.
import { brightness } from '../../core/picture/colours.js';
import { type Box, gridBoxes, intersect, pixelCount, wholeBox } from '../../core/raster/box.js';
import { allocate, bytesPerSample, type Samples } from '../../core/raster/samples.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import { MIB } from '../../runtime/memory.js';
import { defineTask, forEachLimited, type Runner } from '../../runtime/task.js';
import { handOver } from '../../runtime/transfer.js';
import { RecentCache } from './page/cache.js';
import { TILE, type TileKey, tileBox } from './page/protocol.js';
import { type Plane, planesOf, raiseToHighest, setToMean } from './reduce.js';
import type { Contrast } from './survey.js';

/** A raster as the page sees it. */
export interface Layer {
  source: Source;
  /** For the source image: the bands to show. A map has none, and keeps its levels. */
  shown?: (Contrast & { band: number })[];
}

type Pyramid = (version: string, layer: Layer, key: TileKey, signal: AbortSignal) => Promise<Samples>;

/** One task reads at most 2048 × 2048 pixels. Coarser tiles are made of finer ones, which zooming in will want anyway. */
const TASK_REDUCTION = 3;
const PIECE_BYTES = 16 * MIB;
const CACHE_BYTES = 128 * MIB;

function emptyTile({ source, shown }: Layer, box: Box): Plane {
  return { box, data: allocate(shown ? 'u8' : source.type, pixelCount(box) * (shown?.length ?? 1)) };
}

/** Shrinks a piece, with its planes as a tile has them or as a map's directions, into its place in `tile`. */
function shrink({ shown }: Layer, planes: Plane[], tile: Plane, factor: number): void {
  if (shown) for (const [index, cells] of planesOf(tile).entries()) setToMean(planes[index], cells, factor);
  // Within a slice, two pixels that touch are in different regions only if a right or down edge says so.
  else for (const plane of planes.slice(0, 2)) raiseToHighest(plane, tile, factor);
}

function forDisplay(planes: Plane[], shown: NonNullable<Layer['shown']>): Plane[] {
  return shown.map(({ band, ...contrast }) => {
    const { box, data: samples } = planes[band];
    if (samples instanceof Uint8Array && contrast.low === 0 && contrast.high === 255) return planes[band];
    const bytes = brightness(samples, contrast, new Uint8ClampedArray(samples.length));
    return { box, data: new Uint8Array(bytes.buffer) };
  });
}

export const readTile = defineTask(
  import.meta.url,
  'readTile',
  async ({ layer, key }: { layer: Layer; key: TileKey }): Promise<Samples> => {
    const { source, shown } = layer;
    const cells = tileBox(source, key);
    const factor = 2 ** key.reduction;
    if (factor === 1 && !shown) return handOver((await readWindow(source, key.frame, cells)).data);

    const tile = emptyTile(layer, cells);
    const side = TILE * factor;
    const area = intersect(
      { x: cells.x * factor, y: cells.y * factor, z: key.z, width: side, height: side, depth: 1 },
      wholeBox(source),
    );
    const height = TILE * Math.min(4, Math.ceil(source.grain.height / TILE));
    const across = PIECE_BYTES / (TILE * height * source.bands * bytesPerSample(source.type));
    for (const piece of gridBoxes(area, { width: TILE * Math.ceil(across), height, depth: 1 })) {
      const box = { ...piece, x: area.x + piece.x, y: area.y + piece.y, z: key.z };
      const planes = planesOf(await readWindow(source, key.frame, box));
      shrink(layer, shown ? forDisplay(planes, shown) : planes, tile, factor);
    }
    return handOver(tile.data);
  },
);

export function createPyramid(runner: Runner): Pyramid {
  const made = new RecentCache<Samples>(CACHE_BYTES, ({ byteLength }) => byteLength + 1024);
  const reading = new Map<string, Promise<Samples>>();

  async function compose(version: string, layer: Layer, key: TileKey, signal: AbortSignal): Promise<Samples> {
    const tile = emptyTile(layer, tileBox(layer.source, key));
    const quarters = [0, 1, 2, 3].map((at) => ({
      ...key,
      reduction: key.reduction - 1,
      column: 2 * key.column + (at & 1),
      row: 2 * key.row + (at >> 1),
    }));
    // Tasks are asked for only as threads can take them, so that a tile which the page gives up leaves no backlog.
    await forEachLimited(quarters, key.reduction === TASK_REDUCTION + 1 ? runner.threads : 1, async (quarter) => {
      const box = tileBox(layer.source, quarter);
      if (box.width > 0 && box.height > 0)
        shrink(layer, planesOf({ box, data: await tileAt(version, layer, quarter, signal) }), tile, 2);
    });
    return tile.data;
  }

  const tileAt: Pyramid = async (version, layer, key, signal) => {
    const id = JSON.stringify([version, key.layer, key.reduction, key.column, key.row, key.z, key.frame]);
    const known = made.get(id) ?? reading.get(id);
    if (known) return known;
    signal.throwIfAborted();
    if (key.reduction > TASK_REDUCTION) return made.set(id, await compose(version, layer, key, signal));
    const task = runner.run(readTile, { layer, key }).then((data) => made.set(id, data));
    reading.set(id, task);
    return task.finally(() => reading.delete(id));
  };
  return tileAt;
}
