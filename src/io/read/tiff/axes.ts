// What the pages of a TIFF mean, as ImageJ and tifffile write it into the first description.
import type { Spacing } from '../../../core/raster/placement.js';

/** Pages arranged as a stack. */
export interface Axes {
  format: string;
  /** Pages, not samples, along C. */
  channels: number;
  depth: number;
  frames: number;
  /** The number of the page at each place. */
  pageAt(channel: number, z: number, frame: number): number;
  /** Whether the pages may follow the first one's pixels without directories of their own. */
  contiguous?: boolean;
  spacing?: Spacing;
}

/** Axes from letters (C, Z or T) and lengths, the fastest first. A letter may come more than once. */
export function regularAxes(format: string, order: [string, number][]): Axes {
  const lengthOf = (letter: string): number =>
    order.reduce((all, [one, length]) => (one === letter ? all * length : all), 1);
  const pageAt = (C: number, Z: number, T: number): number => {
    const rest: Record<string, number> = { C, Z, T };
    let [page, step] = [0, 1];
    for (const [letter, length] of order) {
      page += (rest[letter] % length) * step;
      rest[letter] = Math.floor(rest[letter] / length);
      step *= length;
    }
    return page;
  };
  return { format, channels: lengthOf('C'), depth: lengthOf('Z'), frames: lengthOf('T'), pageAt };
}

/** The `key=value` lines of an ImageJ description; nothing for any other. */
export function imageJFields(description: string): Map<string, string> | undefined {
  if (!/^(ImageJ|SCIFIO)=/.test(description)) return undefined;
  const unescaped = (text: string): string =>
    text.replace(/\\u([\da-f]{4})/gi, (_, code) => String.fromCharCode(Number.parseInt(code, 16)));
  return new Map([...description.matchAll(/^(\w+)=(.*)$/gm)].map(([, key, value]) => [key, unescaped(value.trim())]));
}

export function imageJAxes(fields: Map<string, string>, pages: number, samples: number): Axes {
  const count = (key: string, fallback = 1): number =>
    /^[1-9]\d*$/.test(fields.get(key) ?? '') ? Number(fields.get(key)) : fallback;
  const lengths: Record<string, number> = { C: count('channels'), Z: count('slices'), T: count('frames') };
  const product = (): number => lengths.C * lengths.Z * lengths.T;
  const images = pages > 1 ? pages : count('images', lengths.Z * lengths.T);
  // The channels of 48-bit RGB are the samples of one page.
  if (samples > 1 && lengths.C === samples && product() !== images) lengths.C = 1;
  if (product() === 1) lengths.T = count('images', pages);
  const stated = fields.get('order')?.toUpperCase() ?? '';
  const order = [...stated].sort().join('') === 'CTZ' ? stated : 'CZT';
  return {
    ...regularAxes(
      'imagej',
      [...order].map((letter) => [letter, lengths[letter]]),
    ),
    contiguous: true,
  };
}

/** ImageJ has no signed 16-bit type: it adds 32768 to the samples, and notes a calibration that takes it off again. */
export function isOffsetSigned(fields: Map<string, string> | undefined): boolean {
  return fields?.get('cf') === '0' && Number(fields.get('c0')) === -32768 && Number(fields.get('c1')) === 1;
}

/** tifffile's `{"shape": […], "axes": "TZYX"}`. Without `axes` it says only how many pages there are. */
export function shapedAxes(description: string, pageSamples: number): Axes | undefined {
  let fields: { shape?: unknown; axes?: unknown; truncated?: unknown };
  try {
    fields = description.startsWith('{') ? JSON.parse(description) : {};
  } catch {
    return undefined;
  }
  const { shape, axes, truncated } = fields;
  if (!Array.isArray(shape) || !shape.every((length) => Number.isInteger(length) && length > 0)) return undefined;
  const named = typeof axes === 'string' && axes.length === shape.length;
  if (!named && !truncated) return undefined;
  // The last axes lie within a page.
  let [leading, inPage] = [shape.length, 1];
  while (leading > 0 && inPage < pageSamples) inPage *= shape[--leading];
  if (inPage !== pageSamples) return undefined;
  const letterAt = (index: number): string =>
    (named && { C: 'C', S: 'C', E: 'C', Z: 'Z' }[axes[index].toUpperCase()]) || 'T';
  const order = shape.slice(0, leading).map((length, index): [string, number] => [letterAt(index), length]);
  return { ...regularAxes('tiff', order.reverse()), contiguous: Boolean(truncated) };
}
