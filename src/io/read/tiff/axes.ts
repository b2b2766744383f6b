// What the pages of a TIFF mean, as ImageJ and tifffile write it into the first description.
import type { Spacing } from '../../../core/raster/placement.js';
import { fitAxes, LENGTHS_ADVICE, parseAxes } from '../axes.js';
import type { ReadOptions } from '../options.js';
import { refuse } from '../refusals.js';

/** Pages arranged as a stack. */
export interface Axes {
  format: string;
  /** What said so, in words. */
  from: string;
  /** Letters (C, Z or T) and lengths, the slowest first. A letter may come more than once. C counts pages, not samples. */
  order: [string, number][];
  /** The page of each plane in that order, unless they simply follow each other. */
  pages?: Uint32Array;
  /** Whether the pages may follow the first one's pixels without directories of their own. */
  contiguous?: boolean;
  spacing?: Spacing;
  /** Of the pages along C. */
  names?: (string | undefined)[];
}

/** The length along a letter, or without one the number of pages. */
export function lengthOf({ order }: Pick<Axes, 'order'>, letter?: string): number {
  return order.reduce((all, [one, length]) => (one === (letter ?? one) ? all * length : all), 1);
}

/** The number of a plane in the order of the axes. */
export function planeAt({ order }: Pick<Axes, 'order'>, C: number, Z: number, T: number): number {
  const rest: Record<string, number> = { C, Z, T };
  let [plane, step] = [0, 1];
  for (let axis = order.length - 1; axis >= 0; axis--) {
    const [letter, length] = order[axis];
    plane += (rest[letter] % length) * step;
    rest[letter] = Math.floor(rest[letter] / length);
    step *= length;
  }
  return plane;
}

export function plainAxes(pages: number): Axes {
  return { format: 'tiff', from: 'pages with no axes are frames', order: [['T', pages]] };
}

/** What the caller says about the pages takes the place of what the file does. */
export function withGivenAxes(path: string, stated: Axes, { axes, stack }: ReadOptions): Axes {
  const pages = lengthOf(stated);
  if (axes === undefined) {
    if (stack !== 'bands' || lengthOf(stated, 'C') === pages) return stated;
    return { ...stated, from: '‘stack’ bands', order: [['C', pages]], names: undefined };
  }
  // Letters after Y and X stand for the samples within a page.
  const given = parseAxes(axes.replace(/[YX].*/, ''));
  if (!/Y\d*X\d*(C\d*)?$/.test(axes))
    refuse(path, `each page of a TIFF is a plane, so ‘axes’ must end in YX, as in ${axes.replace(/[YX]\d*/g, '')}YX`);
  const lengths = stated.order.map(([, length]) => length);
  const order = fitAxes(given, pages, [lengths, lengths.filter((length) => length > 1)]);
  if (!order) refuse(path, `‘axes’ ${axes} does not say how its ${pages} pages divide; ${LENGTHS_ADVICE}`);
  const same =
    order.filter(([, length]) => length > 1).join() === stated.order.filter(([, length]) => length > 1).join();
  return { ...stated, from: `‘axes’ ${axes}`, order, names: same ? stated.names : undefined };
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
    format: 'imagej',
    from: "ImageJ's description",
    order: [...order].reverse().map((letter) => [letter, lengths[letter]]),
    contiguous: true,
  };
}

/** ImageJ has no signed 16-bit type: it adds 32768 to the samples, and notes a calibration that takes it off again. */
export function isOffsetSigned(fields: Map<string, string> | undefined): boolean {
  return fields?.get('cf') === '0' && Number(fields.get('c0')) === -32768 && Number(fields.get('c1')) === 1;
}

/** tifffile's `{"shape": […], "axes": "TZYX"}`. Without `axes` it says only how many pages there are. */
export function shapedAxes(description: string, pageSamples: number, pages: number): Axes | undefined {
  let fields: { shape?: unknown; axes?: unknown; truncated?: unknown };
  try {
    fields = description.startsWith('{') ? JSON.parse(description) : {};
  } catch {
    return undefined;
  }
  const { shape, axes, truncated } = fields;
  if (!Array.isArray(shape) || !shape.every((length) => Number.isInteger(length) && length > 0)) return undefined;
  const named = typeof axes === 'string' && axes.length === shape.length;
  // The last axes lie within a page.
  let [leading, inPage] = [shape.length, 1];
  while (leading > 0 && inPage < pageSamples) inPage *= shape[--leading];
  if (inPage !== pageSamples) return undefined;
  const letterAt = (index: number): string =>
    (named && { C: 'C', S: 'C', E: 'C', Z: 'Z' }[axes[index].toUpperCase()]) || 'T';
  const order = shape.slice(0, leading).map((length, index): [string, number] => [letterAt(index), length]);
  if (!named && !truncated && lengthOf({ order }) !== pages) return undefined;
  return {
    ...plainAxes(pages),
    ...(named && { from: "tifffile's description" }),
    order,
    contiguous: Boolean(truncated),
  };
}
