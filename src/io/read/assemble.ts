import { checkSize } from './limits.js';
import { heldAs } from './nodata.js';
import { refuse } from './refusals.js';
import type { BandFacts, Contents, NodataRule, ReadOptions, Source } from './source.js';
import { watched } from './warnings.js';

/** Alpha is not a band unless it is asked for, and its number comes after the bands'. */
export function chooseChannels(
  { path, channelCount, alphas = [] }: Pick<Contents, 'path' | 'channelCount' | 'alphas'>,
  bands: number[] | undefined,
): number[] {
  const data = Array.from({ length: channelCount }, (_, channel) => channel).filter((one) => !alphas.includes(one));
  if (!bands?.length) return data;
  const all = [...data, ...alphas];
  const absent = bands.find((band) => all[band - 1] === undefined);
  if (absent !== undefined) {
    const present = data.length === 1 ? 'only band 1' : `bands 1 to ${data.length}`;
    const alpha = alphas.length > 0 ? ` and alpha as band ${data.length + 1}` : '';
    refuse(path, `it has ${present}${alpha}, so no band ${absent}; change ‘bands’`);
  }
  return bands.map((band) => all[band - 1]);
}

function nodataRule(contents: Contents, chosen: number[], options: ReadOptions): NodataRule | undefined {
  const { type, facts, nodataValues, channelCount, warnings } = contents;
  const { nodata: given, nodataIn = 'all' } = options;
  if (given === 'none') return undefined;
  const joint = given === undefined && nodataValues?.length === channelCount ? nodataValues : undefined;
  const together = joint && nodataIn === 'all';
  const channels = together ? [...joint.keys()] : chosen;
  const stated = channels.map((channel) => given ?? joint?.[channel] ?? facts?.[channel]?.nodata);
  const values = stated.map((value) => heldAs(type, value) ?? Number.NaN);
  if (!values.every(Number.isNaN)) return { channels, values, in: together ? 'together' : nodataIn };
  if (Number.isFinite(given)) warnings.push(`nodata ${given} is ignored, because ${type} samples cannot hold it`);
  return undefined;
}

function factsOf({ facts }: Contents, channels: number[], rule: NodataRule | undefined): BandFacts[] | undefined {
  const all = channels.map((channel, band): BandFacts => {
    const { nodata: _, ...others } = facts?.[channel] ?? {};
    const nodata = rule && rule.in !== 'together' ? rule.values[band] : Number.NaN;
    return Number.isNaN(nodata) ? others : { ...others, nodata };
  });
  return all.some((one) => Object.keys(one).length > 0) ? all : undefined;
}

/** Applies the caller's options to what a file holds. */
export function assemble(contents: Contents, options: ReadOptions): Source {
  checkSize(contents.path, contents);
  const { facts: _, nodataValues: __, hasMask = false, longIntegers = false, ...source } = contents;
  const { bands, stack, series } = options;
  const count = source.series?.count ?? 1;
  if (typeof series === 'number' && series > count)
    refuse(source.path, `it holds ${count === 1 ? 'one image' : `${count} images`}; change ‘series’`);
  if (series === 'all' && count > 1)
    refuse(source.path, `it holds ${count} images, and one can be opened at a time; give ‘series’ a number`);
  const channels = chooseChannels(contents, bands);
  const alphas = (source.alphas ?? []).filter((alpha) => !channels.includes(alpha));
  const planes = source.frames * source.depth;
  // A series of volumes stays one under `volume`: joining them would make neighbours of distant slices.
  const depth = stack === 'planes' ? 1 : stack === 'volume' && source.depth === 1 ? planes : source.depth;
  const nodata = nodataRule(contents, channels, options);
  const marked = hasMask || alphas.length > 0 || nodata !== undefined || source.masks !== undefined;
  return watched({
    ...source,
    ...(depth !== source.depth && { axesFrom: `‘stack’ ${stack}` }),
    depth,
    frames: planes / depth,
    grain: { ...source.grain, depth: Math.min(source.grain.depth, depth) },
    bands: channels.length,
    bandFacts: factsOf(contents, channels, nodata),
    maskable: marked || (source.type[0] === 'f' && !longIntegers),
    channels,
    alphas,
    // Whoever chooses the bands has looked at them.
    doubtfulAlpha: source.doubtfulAlpha && alphas.length > 0 && !bands,
    nodata,
    hasMask,
    longIntegers,
  });
}
