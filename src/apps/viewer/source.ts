// The source image under a result, in the forms that tiles and rows are read from.
import { rm } from 'node:fs/promises';
import { messageOf } from '../../core/errors.js';
import type { Stretch } from '../../core/picture/colours.js';
import { pixelCount } from '../../core/raster/box.js';
import type { Source } from '../../io/read/source.js';
import { spillBytes, spillSource } from '../../io/read/spill.js';
import type { Result } from '../../io/result/open.js';
import { findSource } from '../../pipeline/cut/find-source.js';
import { measuredBands } from '../../pipeline/cut/measured.js';
import { selectBands } from '../../pipeline/outputs/sources.js';
import { rasterBytes } from '../../pipeline/values/raster.js';
import type { WorkContext } from '../../runtime/context.js';
import { MIB } from '../../runtime/memory.js';
import { TILE } from './page/protocol.js';
import { sampleStretches } from './sampling.js';

/** Some bands of a source, by their index in it, each with its usual stretch. */
export interface Shown {
  source: Source;
  bands: number[];
  stretches: Stretch[];
}

/** Each function decodes the image on first use, if it has no random access. */
export interface ViewedSource {
  /** With all the bands of the file. Only its headers are to be used. */
  whole: Source;
  /** Bands by their numbers, from 1. */
  shown(bands: number[]): Promise<Shown>;
  /** The bands that were segmented. */
  segmented(): Promise<Source>;
  /** The bands that the result's tables describe, with their numbers. */
  measured(): ReturnType<typeof measuredBands>;
  /** Removes the decoded copies. */
  release(): Promise<void>;
}

/** Whether a tile would cost so much more than its own pixels that a decoded copy is worth its time and disk. */
function needsCopy(source: Source): boolean {
  const { grain, storage, decodeBytes } = source;
  const decodedPerTile = Math.max(TILE, grain.width) * Math.max(TILE, grain.height) * grain.depth;
  if (storage.kind === 'picture') return pixelCount(source) > TILE * TILE;
  return decodedPerTile > 64 * TILE * TILE && (rasterBytes(source) <= 4096 * MIB || decodeBytes > 256 * MIB);
}

async function viewSource(
  segmented: Source,
  { meta: { options } }: Result,
  context: WorkContext,
): Promise<ViewedSource> {
  const { measured: whole, bandNumbers } = await measuredBands(segmented, options, 'all');
  const stop = new AbortController();
  const signal = AbortSignal.any([stop.signal, ...(context.signal ? [context.signal] : [])]);
  const copies = new Map<Source, Promise<Source>>();
  function readable(source: Source): Promise<Source> {
    if (!needsCopy(source)) return Promise.resolve(source);
    const memory = Math.max(context.memory, spillBytes(source));
    const copy = copies.get(source) ?? spillSource(source, { ...context, memory, signal });
    copies.set(source, copy);
    return copy;
  }
  let stretches: Promise<Stretch[]> | undefined;
  return {
    whole,
    async shown(numbers) {
      const source = await readable(whole);
      stretches ??= context.runner.run(sampleStretches, source);
      const [all, bands] = [await stretches, numbers.map((number) => number - 1)];
      const selection = bands.length < source.bands ? selectBands(source, bands, false) : { source, bands };
      return { ...selection, stretches: bands.map((band) => all[band]) };
    },
    segmented: () => readable(segmented),
    measured: async () => ({
      measured: await readable(options.segment ? whole : segmented),
      bandNumbers: (options.segment ? undefined : options.bands) ?? bandNumbers,
    }),
    async release() {
      stop.abort();
      await Promise.allSettled(copies.values());
      await rm(context.scratch, { recursive: true, force: true });
    },
  };
}

/** The source if `cut` would take it too, and otherwise what the user should know. */
export async function openViewedSource(
  result: Result,
  named: string | undefined,
  context: WorkContext,
): Promise<{ source?: ViewedSource; note?: string }> {
  try {
    const found = await findSource(result, named);
    if (found.source) return { source: await viewSource(found.source, result, context) };
    return { note: `The image is not shown, since ${found.fault}.` };
  } catch (error) {
    return { note: `The image is not shown. ${messageOf(error)}` };
  }
}
