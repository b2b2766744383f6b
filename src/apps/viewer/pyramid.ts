// Tiles at every reduction, made on demand from full-resolution rasters.
import { type Box, gridBoxes, intersect, pixelCount, type Shape, wholeBox } from '../../core/raster/box.js';
import { allocate, type Samples } from '../../core/raster/samples.js';
import { cropWindow } from '../../core/raster/window.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import { pixelBytes } from '../../pipeline/outputs/blocks.js';
import { type Labelling, labelGrain, readLabels } from '../../pipeline/values/labelling.js';
import { MIB } from '../../runtime/memory.js';
import { defineTask, forEachLimited, type Runner } from '../../runtime/task.js';
import { handOver, release, releaseWindow } from '../../runtime/transfer.js';
import { RecentCache } from './page/cache.js';
import { TILE, type TileKey, tileBox } from './page/protocol.js';
import { type Plane, planesOf, raiseToHighest, setToFirst, setToMean } from './reduce.js';
import type { Shown } from './source.js';

/** A raster as the page sees it. A tile of the source has f32 means, less the low end of each band's stretch. */
type Layer = { map: Source } | { shown: Shown } | { labelling: Labelling };

/** `id` names the layer's content, and changes with it. */
type Pyramid = (id: string, layer: Layer, key: TileKey, signal: AbortSignal) => Promise<Samples>;

/** A tile that is read covers at most 2048 × 2048 pixels. Coarser ones are made of finer ones, which zooming in will want anyway. */
const TASK_REDUCTION = 3;
/** The most tiles that are read together because they share the strips of a file. */
const MOST_ACROSS = 32;
const PIECE_BYTES = 4 * MIB;
const CACHE_BYTES = 192 * MIB;

function extentOf(layer: Layer): Shape & { grain: Shape; source?: Source } {
  if ('labelling' in layer) return { ...layer.labelling.grid, grain: labelGrain(layer.labelling) };
  const source = 'map' in layer ? layer.map : layer.shown.source;
  return { ...source, source };
}

function emptyTile(layer: Layer, box: Box): Plane {
  if ('shown' in layer) return { box, data: allocate('f32', pixelCount(box) * layer.shown.bands.length) };
  return { box, data: allocate('map' in layer ? layer.map.type : 'u32', pixelCount(box)) };
}

/** Reads a box of pixels, and shrinks it into its place in `tile`. */
async function readInto(tile: Plane, layer: Layer, frame: number, box: Box, factor: number): Promise<void> {
  if ('labelling' in layer) {
    const data = await readLabels(layer.labelling, frame, box);
    setToFirst({ box, data }, tile, factor);
    return release(data);
  }
  const window = await readWindow('map' in layer ? layer.map : layer.shown.source, frame, box);
  const planes = planesOf(window);
  // Within a slice, two pixels that touch are in different regions only if a right or down edge says so.
  if ('map' in layer) for (const plane of planes.slice(0, 2)) raiseToHighest(plane, tile, factor);
  else
    for (const [at, cells] of planesOf(tile).entries())
      setToMean(planes[layer.shown.bands[at]], cells, factor, layer.shown.stretches[at].low, window.mask);
  releaseWindow(window);
}

async function readCells(layer: Layer, cells: Box, { frame, reduction }: TileKey): Promise<Plane> {
  if (reduction === 0 && 'map' in layer) return readWindow(layer.map, frame, cells);
  const { grain, source, ...image } = extentOf(layer);
  const [tile, factor] = [emptyTile(layer, cells), 2 ** reduction];
  const [x, y, across, down] = [cells.x, cells.y, cells.width, cells.height].map((length) => length * factor);
  const area = intersect({ ...cells, x, y, width: across, height: down }, wholeBox(image));
  const height = 64 * Math.min(16, Math.ceil(grain.height / 64));
  const width = TILE * Math.ceil(Math.max(grain.width, PIECE_BYTES / (height * pixelBytes(source))) / TILE);
  for (const piece of gridBoxes(area, { width, height, depth: 1 }))
    await readInto(tile, layer, frame, { ...piece, x: x + piece.x, y: y + piece.y, z: cells.z }, factor);
  return tile;
}

/** `keys` are neighbours in a row, from left to right. */
export const readTiles = defineTask(
  import.meta.url,
  'readTiles',
  async ({ layer, keys }: { layer: Layer; keys: TileKey[] }): Promise<Samples[]> => {
    const boxes = keys.map((key) => tileBox(extentOf(layer), key));
    const width = boxes.reduce((sum, box) => sum + box.width, 0);
    const row = await readCells(layer, { ...boxes[0], width }, keys[0]);
    const bands = row.data.length / pixelCount(row.box);
    return boxes.map((box) => handOver(keys.length > 1 ? cropWindow({ ...row, bands }, box).data : row.data));
  },
);

/** The tile, with those beside it that decoding it would decode too. */
function keysWith(layer: Layer, key: TileKey): TileKey[] {
  const { grain, width } = extentOf(layer);
  const side = TILE * 2 ** key.reduction;
  const across = Math.min(MOST_ACROSS, Math.ceil(grain.width / side));
  const first = key.column - (key.column % across);
  const length = Math.min(across, Math.ceil(width / side) - first);
  return Array.from({ length }, (_, step) => ({ ...key, column: first + step }));
}

function halveInto(tile: Plane, layer: Layer, quarter: Plane): void {
  if ('map' in layer) raiseToHighest(quarter, tile, 2);
  else if ('labelling' in layer) setToFirst(quarter, tile, 2);
  else for (const [at, cells] of planesOf(tile).entries()) setToMean(planesOf(quarter)[at], cells, 2);
}

export function createPyramid(runner: Runner): Pyramid {
  const made = new RecentCache<Samples>(CACHE_BYTES, ({ byteLength }) => byteLength + 1024);
  const reading = new Map<string, Promise<Samples[]>>();

  async function compose(id: string, layer: Layer, key: TileKey, signal: AbortSignal): Promise<Samples> {
    const image = extentOf(layer);
    const tile = emptyTile(layer, tileBox(image, key));
    const quarters = [0, 1, 2, 3].map((at) => ({
      ...key,
      reduction: key.reduction - 1,
      column: 2 * key.column + (at & 1),
      row: 2 * key.row + (at >> 1),
    }));
    // Tasks are asked for only as threads can take them, so that a tile which the page gives up leaves no backlog.
    await forEachLimited(quarters, key.reduction === TASK_REDUCTION + 1 ? runner.threads : 1, async (quarter) => {
      const box = tileBox(image, quarter);
      if (box.width > 0 && box.height > 0)
        halveInto(tile, layer, { box, data: await tileAt(id, layer, quarter, signal) });
    });
    return tile.data;
  }

  const tileAt: Pyramid = async (id, layer, key, signal) => {
    const nameOf = ({ reduction, column, row, z, frame }: TileKey): string =>
      [id, reduction, column, row, z, frame].join();
    const known = made.get(nameOf(key));
    if (known) return known;
    signal.throwIfAborted();
    if (key.reduction > TASK_REDUCTION) return made.set(nameOf(key), await compose(id, layer, key, signal));
    const keys = keysWith(layer, key);
    const first = nameOf(keys[0]);
    const task =
      reading.get(first) ??
      runner
        .run(readTiles, { layer, keys })
        .then((tiles) => tiles.map((data, at) => made.set(nameOf(keys[at]), data)))
        .finally(() => reading.delete(first));
    reading.set(first, task);
    return (await task)[key.column - keys[0].column];
  };
  return tileAt;
}
