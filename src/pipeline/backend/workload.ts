import { pixelCount } from '../../core/raster/box.js';
import type { GradientRequest } from '../../core/raster/gradient-stage.js';
import { defaultConnectivity } from '../../core/raster/grid.js';
import type { SampleType } from '../../core/raster/samples.js';
import { openSource } from '../../io/read/open.js';
import type { Source } from '../../io/read/source.js';
import type { ImageOptions } from '../options.js';
import { preparedImage } from '../prepare.js';
import { MERGE } from '../values/hierarchies.js';

/** An image that is still to be done. */
export interface PendingImage {
  source: string;
  options: ImageOptions;
}

/** The kind of pixels that a job has most of. */
export interface Workload extends Omit<GradientRequest, 'pixels'> {
  type: SampleType;
  bands: number;
  /** In the whole job. */
  pixels: number;
}

const HEADERS = 8;

const pixelsOf = (source: Source): number => pixelCount(source) * source.frames;

/** An estimate from the headers of a few images spread over the job. Unreadable ones are the job's to report. */
export async function workloadOf(images: PendingImage[]): Promise<Workload | undefined> {
  // `segment` computes gradients only for the maps that it is asked to add.
  if (images.every(({ options }) => options.segment && options.emit.every((name) => name === MERGE))) return undefined;
  const step = Math.ceil(images.length / HEADERS);
  const chosen = images.filter((_, index) => index % step === 0);
  const opened = await Promise.allSettled(chosen.map(({ source, options }) => openSource(source, options)));
  const sources = opened.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
  const [largest] = sources.sort((a, b) => pixelsOf(b) - pixelsOf(a));
  if (!largest) return undefined;
  const [{ options }] = images;
  return {
    ...preparedImage(largest, options),
    connectivity: options.connectivity ?? defaultConnectivity(largest),
    metric: options.metric,
    range: options.emit.includes('range'),
    pixels: (sources.reduce((sum, source) => sum + pixelsOf(source), 0) * images.length) / chosen.length,
  };
}
