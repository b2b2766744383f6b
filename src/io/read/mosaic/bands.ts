// A file for each band, as Landsat and Sentinel-2 ship.
import { basename, parse } from 'node:path';
import { assemble, chooseChannels } from '../assemble.js';
import { SLAB_MEMORY } from '../kernel.js';
import { refuse } from '../refusals.js';
import type { BandFacts, Contents, ReadOptions, Source } from '../source.js';
import type { Piece } from '../storage.js';
import { commonType, Demands } from './parts.js';

function describe({ width, height, depth, frames }: Contents): string {
  return `${width} × ${height}${depth > 1 ? ` × ${depth}` : ''}${frames > 1 ? ` in ${frames} frames` : ''}`;
}

/** The words of each name in which the names differ, such as `B04`. */
function bandNames(paths: string[]): string[] {
  const words = paths.map((path) => parse(path).name.split(/[_\-. ]/));
  const isShared = (word: string): boolean => words.every((others) => others.includes(word));
  return words.map((own, index) => own.filter((word) => !isShared(word)).join('_') || basename(paths[index]));
}

async function checkGrid(file: Contents, model: Contents): Promise<void> {
  const [name, first] = [basename(file.path), basename(model.path)];
  const fix =
    'choose ‘bands’ on one grid, or resample them with "gdalbuildvrt -separate -resolution highest" and gdal_translate';
  if (describe(file) !== describe(model))
    refuse(file.path, `it is ${describe(file)}, but ${first} is ${describe(model)}; ${fix}`);
  const apart = file.georeference && (await (await import('../../../core/geo/locate.js')).placesApart(file, model));
  if (apart) refuse(file.path, `${name} lies at ${apart[0]}, but ${first} at ${apart[1]}; ${fix}`);
}

/** The bands of the files, one after the other. Only the files of the chosen bands need to lie on one grid. */
export async function stackBands(folder: string, all: Contents[], options: ReadOptions): Promise<Source> {
  const names = bandNames(all.map(({ path }) => path));
  const bands = all.flatMap((contents, file) =>
    chooseChannels(contents, undefined).map((channel, index, { length }) => {
      const name = length > 1 ? `${names[file]}_${index + 1}` : names[file];
      const facts: BandFacts = { name, ...contents.facts?.[channel] };
      return { file, channel, facts };
    }),
  );
  const chosen = chooseChannels({ path: folder, channelCount: bands.length }, options.bands);
  const used = [...new Set(chosen.map((band) => bands[band].file))];
  const model = all[used[0]];
  for (const file of used.slice(1)) await checkGrid(all[file], model);
  const { width, height, depth, frames, georeference, spacing } = model;
  const type = commonType(used.map((file) => all[file].type));
  // Each band's nodata is applied to the stack as a whole.
  const files = used.map((file) => assemble(all[file], all[file].nodataValues ? {} : { nodata: 'none' }));
  const pieces = used.map(
    (file, index): Piece => ({
      file: index,
      box: { x: 0, y: 0, width, height },
      from: { x: 0, y: 0 },
      channels: bands.flatMap((band, to) => (band.file === file ? [{ from: band.channel, to }] : [])),
    }),
  );
  const masking = files.map(({ alphas, hasMask, masks, nodata }) =>
    Boolean(alphas.length > 0 || hasMask || masks || nodata),
  );
  const demands = new Demands();
  for (const [index, file] of files.entries()) demands.add(file, file.type !== type || masking[index]);
  const { grain, decodeBytes, wholeGrains } = demands;
  const maskedBy = [...masking.keys()].filter((index) => masking[index]);
  // A scan is in the middle of a strip of every file at once, which is a quarter at most of what decoding one takes.
  const streamBytes = wholeGrains
    ? decodeBytes
    : decodeBytes + ((files.length - 1) * (demands.streamBytes - SLAB_MEMORY)) / 4;
  const contents: Contents = {
    ...{ path: folder, width, height, depth, frames, type, georeference, spacing, grain, decodeBytes },
    format: 'bands',
    layout: `${used.map((file) => names[file]).join(', ')}; the first is ${model.format}, ${model.layout}`,
    axesFrom: 'a file for each band, in natural order',
    sidecars: used.flatMap((file) => all[file].sidecars ?? []),
    channelCount: bands.length,
    facts: bands.map(({ facts }) => facts),
    hasMask: maskedBy.length > 0,
    longIntegers: files.every(({ longIntegers }) => longIntegers),
    warnings: [...new Set(files.flatMap(({ warnings }) => warnings))],
    storage: { kind: 'mosaic', files, pieces, background: bands.map(() => 0), maskedBy, wholeGrains, streamBytes },
  };
  return assemble(contents, options);
}
