import { pixelCount } from '../raster/box.js';
import type { Samples } from '../raster/samples.js';
import type { Window } from '../raster/window.js';

/** A band as it is shown: `low` is black and `high` is full brightness. */
export interface Channel {
  samples: Samples;
  low: number;
  high: number;
}

const SAMPLED = 200_000;
const CLIPPED = 0.002;

/** The range without the few darkest and brightest valid samples, such as a hot pixel. */
function usefulRange(samples: Samples, valid: Uint32Array): Pick<Channel, 'low' | 'high'> {
  let count = 0;
  for (let at = 0; at < valid.length; at++) if (valid[at]) count++;
  const stride = Math.ceil(count / SAMPLED) | 1;
  const taken = new Float64Array(Math.ceil(count / stride));
  for (let at = 0, seen = 0; at < valid.length; at++)
    if (valid[at] && seen++ % stride === 0) taken[(seen - 1) / stride] = samples[at];
  taken.sort();
  const clipped = Math.floor(taken.length * CLIPPED);
  const skip = taken[clipped] < taken[taken.length - 1 - clipped] ? clipped : 0;
  return { low: taken[skip] ?? 0, high: taken[taken.length - 1 - skip] ?? 0 };
}

/**
 * What shows as red, green and blue: one band as grey, two as magenta and green, else the first three. Bytes show as
 * they are; other types are stretched over the pixels that have a label.
 */
export function channelsOf({ box, bands, data }: Window, labels: Uint32Array): Channel[] {
  const count = pixelCount(box);
  const shown = Array.from({ length: Math.min(3, bands) }, (_, band): Channel => {
    const samples = data.subarray(band * count, (band + 1) * count);
    return {
      samples,
      ...(data[Symbol.toStringTag] === 'Uint8Array' ? { low: 0, high: 255 } : usefulRange(samples, labels)),
    };
  });
  return [shown[0], shown[1] ?? shown[0], shown[2] ?? shown[0]];
}

/** Values of the channel's band, such as its samples or its means, as bytes. */
export function brightness(values: Samples, { low, high }: Channel, bytes: Uint8ClampedArray): Uint8ClampedArray {
  if (low === high) return bytes.fill(128);
  const gain = 255 / (high - low);
  for (let at = 0; at < values.length; at++) bytes[at] = (values[at] - low) * gain;
  return bytes;
}
