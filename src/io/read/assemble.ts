import { allocate, type SampleType } from '../../core/raster/samples.js';
import { refuse } from './file.js';
import { checkSize } from './limits.js';
import type { Contents, ReadOptions, Source } from './source.js';

/** The value as the type stores it, if it can. NaN and ±Inf need no rule of their own, as they always mask. */
export function heldAs(type: SampleType, value: number | undefined): number | undefined {
  if (value === undefined) return undefined;
  const [held] = allocate(type, 1).fill(value);
  // Nodata is written in decimal, so a float stands for its nearest f32.
  const near = type === 'f32' && (held !== 0 || value === 0);
  return Number.isFinite(held) && (near || held === value) ? held : undefined;
}

function chooseChannels({ path, channelCount, alphas = [] }: Contents, bands: number[] | undefined): number[] {
  const all = Array.from({ length: channelCount }, (_, channel) => channel).filter((one) => !alphas.includes(one));
  if (!bands?.length) return all;
  const absent = bands.find((band) => all[band - 1] === undefined);
  if (absent !== undefined) {
    const present = all.length === 1 ? 'only band 1' : `bands 1 to ${all.length}`;
    refuse(path, `it has ${present}${alphas.length ? ' besides alpha' : ''}, so no band ${absent}; change ‘bands’`);
  }
  return bands.map((band) => all[band - 1]);
}

/** Applies the caller's options to what a file holds. */
export function assemble(contents: Contents, { bands, stack, nodata: given }: ReadOptions): Source {
  checkSize(contents.path, contents);
  const { channelCount: _, alphas = [], hasMask = false, longIntegers = false, ...source } = contents;
  const channels = chooseChannels(contents, bands);
  const planes = source.frames * source.depth;
  // A series of volumes stays one under `volume`: joining them would make neighbours of distant slices.
  const depth = stack === 'planes' ? 1 : stack === 'volume' && source.depth === 1 ? planes : source.depth;
  const nodata = given === 'none' ? undefined : heldAs(source.type, given ?? source.nodata);
  if (typeof given === 'number' && Number.isFinite(given) && nodata === undefined)
    source.warnings.push(`nodata ${given} is ignored, because ${source.type} samples cannot hold it`);
  return {
    ...source,
    depth,
    frames: planes / depth,
    grain: { ...source.grain, depth: Math.min(source.grain.depth, depth) },
    bands: channels.length,
    maskable: hasMask || alphas.length > 0 || nodata !== undefined || (source.type[0] === 'f' && !longIntegers),
    channels,
    alphas,
    nodata,
    hasMask,
    longIntegers,
  };
}
