import { InputError, UsageError } from '../../core/errors.js';
import { pixelCount } from '../../core/raster/box.js';
import { allocate, allocateUntouched, isShared } from '../../core/raster/samples.js';
import { memorySource } from '../../io/read/memory.js';
import { openSource } from '../../io/read/open.js';
import { pickReadOptions, type ReadOptions } from '../../io/read/options.js';
import type { Source } from '../../io/read/source.js';
import type { MemoryStorage } from '../../io/read/storage.js';
import type { OutputRequest } from './request.js';

function bandsInMemory(source: Source, { data, mask }: MemoryStorage, bands: number[]): Source {
  const absent = bands.find((band) => band > source.bands);
  if (absent) throw new UsageError(`‘measure’ names band ${absent}, but there are only ${source.bands}`);
  const pixels = pixelCount(source);
  const chosen = (isShared(data) ? allocateUntouched : allocate)(source.type, bands.length * pixels);
  for (const [index, band] of bands.entries())
    chosen.set(data.subarray((band - 1) * pixels, band * pixels), index * pixels);
  return memorySource({ ...source, bands: bands.length }, chosen, mask);
}

/** The reader knows the option only as ‘bands’. */
function asMeasure(error: unknown): never {
  if (error instanceof InputError) error.message = error.message.replace('change ‘bands’', 'change ‘measure’');
  throw error;
}

/** The bands that tables describe, with their numbers: by default those of `source`, which was opened with `reading`. */
export async function measuredBands(
  source: Source,
  reading: ReadOptions,
  chosen: OutputRequest['measure'] = reading.bands,
): Promise<{ measured: Source; bandNumbers: number[] }> {
  // A band that was named is data, even if the file tags it as alpha.
  const every =
    reading.bands && source.alphas.length === 0
      ? Array.from({ length: source.channelCount }, (_, band) => band + 1)
      : undefined;
  const bands = chosen === 'all' ? every : chosen;
  let measured = source;
  if (`${bands}` !== `${reading.bands}`)
    measured =
      bands && source.storage.kind === 'memory'
        ? bandsInMemory(source, source.storage, bands)
        : await openSource(source, { ...pickReadOptions(reading), bands }).catch(asMeasure);
  return { measured, bandNumbers: bands ?? Array.from({ length: measured.bands }, (_, band) => band + 1) };
}
