import { setImmediate } from 'node:timers/promises';
import { bytesPerSample } from '../../core/raster/samples.js';
import type { WorkContext } from '../../runtime/context.js';
import { MIB } from '../../runtime/memory.js';
import { release } from '../../runtime/transfer.js';
import { createBacklog } from './backlog.js';
import { createDraft, type Draft } from './file.js';
import { numpyShape, type RasterLayout } from './layout.js';
import { npyHeader } from './npy.js';
import { stripBytes, stripJoiner } from './npy-rows.js';
import { pngHead, pngTail } from './png.js';
import { type Encoded, type TileRow, tileShape, tilesPerPlane, type WriteOptions, type WriteTarget } from './target.js';
import { finishTiff, TIFF_HEADER_BYTES } from './tiff.js';

/** Takes windows in any order and stores their tiles in one fixed order, so that the file's bytes never vary. */
export interface RasterWriter {
  /** For `encodeWindow`. */
  target: WriteTarget;
  /** Takes over the buffers. */
  add(encoded: Encoded): Promise<void>;
  /** Gives the file its name. If this fails, nothing is left. */
  finish(): Promise<void>;
  /** Removes all that was written. Does nothing after `finish`. */
  abort(): Promise<void>;
}

/** A long backlog is written in bursts of this size, between which signals and workers' replies are handled. */
const BURST_BYTES = 8 * MIB;

function headOf(layout: RasterLayout, format: WriteOptions['format']): Uint8Array {
  if (format === 'npy') return npyHeader(layout.type, numpyShape(layout));
  return format === 'png' ? pngHead(layout, 8 * bytesPerSample(layout.type)) : new Uint8Array(TIFF_HEADER_BYTES);
}

function writeTail(draft: Draft, layout: RasterLayout, target: WriteTarget, facts: number[]): void {
  if (target.format === 'tiff') finishTiff(draft, layout, target, facts);
  if (target.format === 'png') draft.append(pngTail(facts));
}

export async function createWriter(
  path: string,
  layout: RasterLayout,
  { format, compression }: WriteOptions,
  context: WorkContext,
): Promise<RasterWriter> {
  const { width, height, depth, type, frames, bands } = layout;
  const head = headOf(layout, format);
  const draft = createDraft(path);
  const place = { path: draft.path, start: head.length, tile: tileShape(layout, format) };
  const target: WriteTarget = { width, height, depth, type, frames, bands, format, compression, ...place };
  const backlog = createBacklog({ ...context, memory: context.memory - stripBytes(target) });
  const store = format === 'npy' ? stripJoiner(target, draft) : ({ bytes }: TileRow): void => draft.append(bytes);
  const facts: number[] = [];
  let next = 0;
  let burst = 0;
  let open = true;

  function append(row: TileRow): void {
    if (next === 0) draft.append(head);
    store(row);
    burst += row.bytes.length;
    release(row.bytes);
    for (const fact of row.facts) facts.push(fact);
    next += row.count;
  }

  async function drain(): Promise<void> {
    for (let row = backlog.take(next); row; row = backlog.take(next)) {
      append(row);
      if (burst < BURST_BYTES) continue;
      burst = 0;
      await setImmediate();
      context.signal?.throwIfAborted();
    }
  }

  async function abort(): Promise<void> {
    if (!open) return;
    open = false;
    backlog.close();
    draft.discard();
  }

  return {
    target,
    abort,
    async add(encoded) {
      if (!open) throw new Error(`${path} is no longer being written`);
      for (const row of encoded)
        if (row.first === next) append(row);
        else backlog.put(row);
      await drain();
    },
    async finish() {
      try {
        await drain();
        const tiles = frames * depth * tilesPerPlane(target);
        if (next < tiles) throw new Error(`${path} is incomplete: tile ${next} of ${tiles} was never added`);
        if (backlog.size() > 0) throw new Error(`some tiles of ${path} were added twice`);
        writeTail(draft, layout, target, facts);
        draft.commit();
      } catch (error) {
        await abort();
        throw error;
      }
      open = false;
      backlog.close();
    },
  };
}
