// The source image behind a result, which may have moved or changed since.
import { rm, stat } from 'node:fs/promises';
import { messageOf } from '../../core/errors.js';
import { pixelCount } from '../../core/raster/box.js';
import { bytesPerSample } from '../../core/raster/samples.js';
import { openSource } from '../../io/read/open.js';
import type { Source } from '../../io/read/source.js';
import { spillBytes, spillSource } from '../../io/read/spill.js';
import type { Meta } from '../../io/result/meta.js';
import type { WorkContext } from '../../runtime/context.js';
import { MIB } from '../../runtime/memory.js';
import { TILE } from './page/protocol.js';
import { type Contrast, surveySource } from './survey.js';

export interface Backing {
  bands: number;
  /** Decodes the image on first use, if it has no random access. */
  ready(): Promise<{ source: Source; contrasts: Contrast[] }>;
  /** Removes what `ready` wrote. */
  release(): Promise<void>;
}

/** Whether a tile would cost so much more than its own pixels that a decoded copy is worth its time and disk. */
function needsCopy(source: Source): boolean {
  const { grain, storage, bands, frames, type, decodeBytes } = source;
  const decodedPerTile = Math.max(TILE, grain.width) * Math.max(TILE, grain.height) * grain.depth;
  const copyBytes = pixelCount(source) * frames * bands * bytesPerSample(type);
  if (storage.kind === 'picture') return pixelCount(source) > TILE * TILE;
  return decodedPerTile > 16 * TILE * TILE && (copyBytes <= 4096 * MIB || decodeBytes > 256 * MIB);
}

/** The source if it still fits the maps, and what the user should know of it. */
export async function openBacking(meta: Meta, context: WorkContext): Promise<{ backing?: Backing; note?: string }> {
  const { path, bytes } = meta.source;
  const { bands, stack, nodata } = meta.options;
  const found = await stat(path).catch(() => undefined);
  if (!found) return { note: `The source is no longer at ${path}, so only the maps are shown.` };
  let opened: Source;
  try {
    opened = await openSource(path, { bands, stack, nodata });
  } catch (error) {
    return { note: `Only the maps are shown. ${messageOf(error)}` };
  }
  if ((['width', 'height', 'depth', 'frames'] as const).some((axis) => opened[axis] !== meta.image[axis]))
    return { note: `${path} is now an image of another size, so only the maps are shown.` };

  const stop = new AbortController();
  async function prepare(): ReturnType<Backing['ready']> {
    const memory = Math.max(context.memory, spillBytes(opened));
    const source = needsCopy(opened) ? await spillSource(opened, { ...context, memory, signal: stop.signal }) : opened;
    return { source, contrasts: await context.runner.run(surveySource, source) };
  }
  let prepared: ReturnType<Backing['ready']> | undefined;
  const backing: Backing = {
    bands: opened.bands,
    ready() {
      prepared ??= prepare();
      return prepared;
    },
    async release() {
      stop.abort();
      await prepared?.catch(() => {});
      await rm(context.scratch, { recursive: true, force: true });
    },
  };
  const changed = found.isFile() && (found.size !== bytes || found.mtime > new Date(meta.source.modified));
  return { backing, note: changed ? `${path} was modified after these maps were made.` : undefined };
}
