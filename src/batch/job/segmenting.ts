// What makes a job one of `segment`: the option ‘find’, and the defaults that come with it.
import { UsageError } from '../../core/errors.js';
import type { Segmenting } from '../../io/result/meta.js';

export function checkSegmenting({ find, invert, grain }: Partial<Segmenting>): void {
  if (invert && (find ?? 'regions') === 'regions') throw new UsageError('‘invert’ is for ‘find’ objects or cells');
  if (grain !== undefined && (find ?? 'regions') !== 'regions')
    throw new UsageError(`‘grain’ has no meaning for ‘find’ ${find}`);
}
