import type { ImageOptions } from '../../pipeline/options.js';
import type { Options } from './job.js';
import { readOptionsOf } from './reading.js';
import { DEFAULT_EMIT, WRITING } from './settings.js';

/** What is the same for every image of a job. It goes into fingerprints, so the order of its keys must not change. */
export function sharedOptionsOf(given: Options): Omit<ImageOptions, 'cuts' | 'weights' | 'connectivity'> {
  const { find, invert, grain } = given;
  const segment = find && { find, invert: invert || undefined, grain };
  const {
    emit: asked = segment ? [] : DEFAULT_EMIT,
    format = 'tiff',
    compression = 'deflate',
    metric = 'linf',
    colour,
  } = given;
  const emit = WRITING.emit.rule.words?.filter((name) => asked.includes(name)) ?? asked;
  return {
    emit,
    format,
    compression,
    metric,
    ...readOptionsOf(given),
    colour,
    smooth: given.smooth || undefined,
    segment,
  };
}
