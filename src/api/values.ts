// The values that callers hold show only their sizes. What they stand for is kept here, so that it can change.

import { UsageError } from '../core/errors.js';
import type { ReadOptions } from '../io/read/options.js';
import type { Source } from '../io/read/source.js';
import type { Result } from '../io/result/open.js';
import type { Cut } from '../pipeline/cut/cut.js';
import { describeGrid } from '../pipeline/values/grid.js';
import type { Hierarchies } from '../pipeline/values/hierarchies.js';
import type { Labelling } from '../pipeline/values/labelling.js';
import { host } from '../runtime/host.js';
import { describeValue } from './options.js';
import { checkRaster, rasterSource } from './raster.js';
import type { Hierarchy, Image, Pixels, Regions } from './types.js';

export interface ImageContent {
  source: Source;
  reading: ReadOptions;
}

interface HierarchyContent {
  hierarchies: Hierarchies;
  /** How the source was read, and whether the defaults are those of `segment`. */
  reading: ReadOptions;
  segmented: boolean;
  /** Files that `save` must not replace. */
  inputs: string[];
  /** The folder that it was opened from with no map named, whose own cut is the usual one. */
  result?: Result;
}

interface RegionsContent {
  labelling: Labelling;
  cut: Cut;
  /** Regions may read their hierarchy's files, so they keep it alive. */
  hierarchy: Hierarchy;
}

interface Contents {
  image: ImageContent;
  hierarchy: HierarchyContent;
  regions: RegionsContent;
}

const MAKERS = { image: 'open', hierarchy: 'hierarchy or openResult', regions: 'cut' };
const contents = new WeakMap<object, unknown>();
const scratches = new FinalizationRegistry((folder: string) => host.removeScratch(folder));

/** The scratch folder goes when the value is collected. */
export function makeValue<Value extends Image | Hierarchy | Regions>(
  shown: Value,
  content: Contents[Value['kind']],
  scratch?: string,
): Value {
  contents.set(shown, content);
  if (scratch) scratches.register(shown, scratch);
  return Object.freeze(shown);
}

export function kindOf(value: unknown): keyof Contents | undefined {
  return contents.has(value as object) ? (value as Image | Hierarchy | Regions).kind : undefined;
}

export function contentOf<Kind extends keyof Contents>(call: string, kind: Kind, value: unknown): Contents[Kind] {
  if (kindOf(value) === kind) return contents.get(value as object) as Contents[Kind];
  const found = value instanceof Promise ? 'a promise; await it' : (kindOf(value) ?? describeValue(value));
  throw new UsageError(`${call} takes the ${kind} that ${MAKERS[kind]} gives, but got ${found}`);
}

/** An image that is open already, or pixels in memory. */
export function imageOf(call: string, image: Image | Pixels): ImageContent {
  if (kindOf(image) || typeof image !== 'object' || image === null || !('data' in image))
    return contentOf(call, 'image', image);
  try {
    return { source: rasterSource(checkRaster(image)), reading: {} };
  } catch (error) {
    if (error instanceof TypeError || error instanceof RangeError) throw new UsageError(`${call}: ${error.message}`);
    throw error;
  }
}

/** What every value shows of its grid. */
export function extentOf({
  width,
  height,
  depth,
  frames,
}: Omit<Image, 'kind' | 'bands' | 'type' | 'warnings'>): Pick<Image, 'width' | 'height' | 'depth' | 'frames'> {
  return { width, height, depth, frames };
}

/** The image that the caller names, or else the one that the regions were made from, if it can be had. */
export function imageUnder(call: string, regions: Regions, named?: Image | Pixels): ImageContent | undefined {
  const { hierarchies, reading } = contentOf(call, 'hierarchy', contentOf(call, 'regions', regions).hierarchy);
  if (!named) return hierarchies.origin && { source: hierarchies.origin.source, reading };
  const image = imageOf(call, named);
  if (describeGrid(image.source) === describeGrid(regions)) return image;
  throw new UsageError(
    `${call}: the image is ${describeGrid(image.source)}, but the regions are ${describeGrid(regions)}`,
  );
}
