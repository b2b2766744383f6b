import { type Box, pixelCount } from '../../../core/raster/box.js';
import { type Levels, viewSamples } from '../../../core/raster/samples.js';
import { apiUrl, ask } from './api.js';
import { RecentCache } from './cache.js';
import { type Description, TILE, type TileKey, tileBox } from './protocol.js';

export interface Tile {
  box: Box;
  planes: Levels[];
  /** As a backdrop, once it has been drawn. */
  picture?: OffscreenCanvas;
}

export interface TileStore {
  /** Those of the tiles that have come. */
  atHand(keys: TileKey[]): [TileKey, Tile][];
  hasAll(keys: TileKey[]): boolean;
  /** Fetches these in order, and gives up every other. Says how many are still to come. */
  want(keys: TileKey[]): number;
}

/** Browsers open six connections to a host; counts, rows and the chain need the other two. */
const IN_FLIGHT = 4;
/** Drawing after every tile would take the processor from the server, which is making the next. */
const REPORT_DELAY = 250;
const KEPT_BYTES = 192 * 2 ** 20;

/** The tiles that meet a box of cells. */
export function tilesOver(cells: Box, rest: Omit<TileKey, 'column' | 'row'>): TileKey[] {
  const keys: TileKey[] = [];
  if (pixelCount(cells) === 0) return keys;
  for (let row = Math.floor(cells.y / TILE); row * TILE < cells.y + cells.height; row++)
    for (let column = Math.floor(cells.x / TILE); column * TILE < cells.x + cells.width; column++)
      keys.push({ ...rest, column, row });
  return keys;
}

function idOf({ layer, reduction, column, row, z, frame }: TileKey): string {
  return [layer, reduction, column, row, z, frame].join();
}

/** With room for the picture that it may get. */
function weightOf({ box, planes }: Tile): number {
  return planes[0].buffer.byteLength + 4 * pixelCount(box);
}

async function fetchTile(about: Description, key: TileKey, signal: AbortSignal): Promise<Tile> {
  const response = await ask(apiUrl('tile', { ...key, version: about.version }), { signal });
  const type = /^(chain-|cut-|atoms$)/.test(key.layer) ? 'u32' : (about.maps[key.layer]?.type ?? 'u8');
  const samples = viewSamples(type, await response.arrayBuffer());
  const box = tileBox(about.image, key);
  const size = pixelCount(box);
  const planes = Array.from({ length: samples.length / size }, (_, at) => samples.subarray(at * size, (at + 1) * size));
  return { box, planes };
}

export function createTileStore(about: Description, onTiles: () => void, onError: (error: Error) => void): TileStore {
  const tiles = new RecentCache(KEPT_BYTES, weightOf);
  const loading = new Map<string, AbortController>();
  const failed = new Set<string>();
  let wanted = new Map<string, TileKey>();
  // Held apart from the cache, which a large screen of wide samples could overflow by itself.
  let inView = new Map<string, Tile>();

  let pause = 0;
  function report(): void {
    clearTimeout(pause);
    pause = 0;
    onTiles();
  }

  async function load(id: string, key: TileKey): Promise<void> {
    const request = new AbortController();
    loading.set(id, request);
    try {
      const tile = await fetchTile(about, key, request.signal);
      tiles.set(id, tile);
      if (wanted.has(id)) inView.set(id, tile);
    } catch (error) {
      if (!request.signal.aborted) {
        failed.add(id);
        onError(error as Error);
      }
    }
    loading.delete(id);
    if (fill() === 0) report();
    else pause ||= window.setTimeout(report, REPORT_DELAY);
  }

  function fill(): number {
    const missing = [...wanted].filter(([id]) => !inView.has(id) && !failed.has(id));
    for (const [id, key] of missing) if (loading.size < IN_FLIGHT && !loading.has(id)) load(id, key);
    return missing.length;
  }

  const get = (key: TileKey): Tile | undefined => inView.get(idOf(key)) ?? tiles.get(idOf(key));
  return {
    atHand: (keys) =>
      keys.map((key) => [key, get(key)]).filter((pair): pair is [TileKey, Tile] => pair[1] !== undefined),
    hasAll: (keys) => keys.every(get),
    want(keys) {
      wanted = new Map(keys.map((key) => [idOf(key), key]));
      for (const [id, request] of loading) if (!wanted.has(id)) request.abort();
      // A tile that failed is tried again when it next comes into view.
      for (const id of failed) if (!wanted.has(id)) failed.delete(id);
      const kept = [...wanted.keys()].map((id) => [id, inView.get(id) ?? tiles.get(id)] as const);
      inView = new Map(kept.filter((pair): pair is [string, Tile] => pair[1] !== undefined));
      return fill();
    },
  };
}
