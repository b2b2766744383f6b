// Some doubts arise only from the pixels, which other threads read. A source that may raise them carries a flag for
// each in shared memory.
import { allocateShared } from '../../core/raster/samples.js';
import type { Source } from './source.js';

export const DOUBTS = { partialNodata: 0, gradedAlpha: 1 };

/** Whether a pixel can be nodata in some bands and yet stay unmasked. */
export function mayBePartial({ nodata }: Source): boolean {
  return nodata?.in === 'all' && nodata.channels.length > 1;
}

export function watched(source: Source): Source {
  return mayBePartial(source) || source.doubtfulAlpha ? { ...source, noticed: allocateShared('u8', 2) } : source;
}

/** The warnings from a source's headers, and from as many of its pixels as have been read. */
export function warningsOf({ warnings, noticed, channelCount }: Source): string[] {
  if (!noticed) return [...warnings];
  const bands = Array.from({ length: channelCount }, (_, channel) => channel + 1);
  const messages = {
    partialNodata:
      'some pixels are nodata in only some of their bands, and are segmented as data; ‘nodataIn’ any masks them',
    gradedAlpha: `its alpha band has graded values and serves only as a mask; if it is data, such as near infrared, give ‘bands’ ${bands}`,
  };
  const doubts = Object.keys(DOUBTS) as (keyof typeof DOUBTS)[];
  return [...warnings, ...doubts.filter((doubt) => noticed[DOUBTS[doubt]]).map((doubt) => messages[doubt])];
}
