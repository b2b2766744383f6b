import { numeric } from '../batch/job/rules.js';
import { UsageError } from '../core/errors.js';
import { type Box, intersect, pixelCount, wholeBox } from '../core/raster/box.js';
import type { Levels } from '../core/raster/samples.js';
import { readWindow } from '../io/read/window.js';
import { edgesNeed, edgesOf } from '../pipeline/cut/edges.js';
import { knownOf } from '../pipeline/cut/known.js';
import { readLabels } from '../pipeline/values/labelling.js';
import { checkOptions, WORK } from './options.js';
import type { EdgeMap, Hierarchy, Image, Raster, ReadOptions, Regions } from './types.js';
import { contentOf, kindOf } from './values.js';
import { complete, subjectOf, type Working } from './work.js';

const from = (least: number) => ({ rule: numeric('integer', least), help: '' });
const TABLE = {
  frame: from(0),
  x: from(0),
  y: from(0),
  z: from(0),
  width: from(1),
  height: from(1),
  depth: from(1),
  ...WORK,
};

function boxIn(value: Image | Hierarchy | Regions, { frame = 0, x = 0, y = 0, z = 0, ...sides }: ReadOptions): Box {
  const { width = value.width - x, height = value.height - y, depth = value.depth - z } = sides;
  const box = { x, y, z, width, height, depth };
  if (frame >= value.frames)
    throw new UsageError(`read: ‘frame’ must be from 0 to ${value.frames - 1}, but is ${frame}`);
  if (Math.min(width, height, depth) < 1 || pixelCount(intersect(box, wholeBox(value))) !== pixelCount(box))
    throw new UsageError(
      `read: ${JSON.stringify(box)} is not inside ${value.width} × ${value.height} × ${value.depth}`,
    );
  return box;
}

/**
 * Reads one frame of a value, or a box of it, into a new array: an image's samples, the labels of regions, or a
 * hierarchy's edge map.
 *
 * @example
 * const { data: labels } = await read(regions);
 * const corner = await read(image, { width: 256, height: 256 });
 */
export async function read(image: Image, options?: ReadOptions): Promise<Raster>;
export async function read(regions: Regions, options?: ReadOptions): Promise<Raster & { data: Uint32Array }>;
export async function read(hierarchy: Hierarchy, options?: ReadOptions): Promise<EdgeMap>;
export async function read(value: Image | Hierarchy | Regions, options: ReadOptions = {}): Promise<Raster | EdgeMap> {
  const kind = kindOf(value) ?? 'image';
  contentOf('read', kind, value);
  const checked = checkOptions<Omit<ReadOptions, 'memory'> & Working>('read', options, TABLE);
  const { frame = 0, signal } = checked;
  const box = boxIn(value, checked);
  const shape = { width: box.width, height: box.height, depth: box.depth };
  signal?.throwIfAborted();
  if (kind === 'image') {
    const { bands, data, mask } = await readWindow(contentOf('read', kind, value).source, frame, box);
    return { ...shape, bands, data, ...(mask && { mask }) };
  }
  if (kind === 'regions') {
    const { labelling } = contentOf('read', kind, value);
    const labels = await readLabels(labelling, frame, box);
    const names = labelling.namedByMarkers && labelling.markers?.[frame];
    return { ...shape, bands: 1, data: names ? labels.map((label) => names[label]) : labels };
  }
  const { hierarchies } = contentOf('read', kind, value);
  const { map } = value as Hierarchy;
  const { value: window } = await complete(subjectOf(hierarchies.grid), checked, (threads) => ({
    need: edgesNeed(knownOf(hierarchies), map, threads),
    run: async (context) => readWindow((await edgesOf(hierarchies, map, context)).levels, frame, box),
  }));
  return {
    ...shape,
    data: window.data as Levels,
    connectivity: hierarchies.grid.connectivity,
    directions: window.bands,
  };
}
