import type { GradientRequest } from '../gradient/stage.js';
import { preparedImage } from '../prepare/prepare.js';
import { pixelCount } from '../raster/box.js';
import { defaultConnectivity } from '../raster/grid.js';
import type { SampleType } from '../raster/samples.js';
import { openSource } from '../read/open.js';
import type { Source } from '../read/source.js';
import type { MapOptions } from '../result/meta.js';

/** The images that are still to be done, and how. */
export interface Job {
  paths: string[];
  options: Omit<MapOptions, 'connectivity'> & Partial<Pick<MapOptions, 'connectivity'>>;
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
export async function workloadOf({ paths, options }: Job): Promise<Workload | undefined> {
  const step = Math.ceil(paths.length / HEADERS);
  const chosen = paths.filter((_, index) => index % step === 0);
  const opened = await Promise.allSettled(chosen.map((path) => openSource(path, options)));
  const sources = opened.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : []));
  const [largest] = sources.sort((a, b) => pixelsOf(b) - pixelsOf(a));
  if (!largest) return undefined;
  return {
    ...preparedImage(largest, options),
    connectivity: options.connectivity ?? defaultConnectivity(largest),
    metric: options.metric,
    range: options.emit.includes('range'),
    pixels: (sources.reduce((sum, source) => sum + pixelsOf(source), 0) * paths.length) / chosen.length,
  };
}
