import { InputError } from '../../core/errors.js';
import { GridTopology } from '../../core/graph/grid.js';
import { MAX_VERTICES } from '../../core/graph/topology.js';
import { pixelCount, type Shape, wholeBox } from '../../core/raster/box.js';
import type { Levels } from '../../core/raster/samples.js';
import { readWindow } from '../../io/read/window.js';
import { openMap, type Result } from '../../io/result/open.js';
import { formatBytes } from '../../runtime/memory.js';

/** One whole frame of a stored map. */
export async function readFrame(result: Result, name: string, frame: number): Promise<Levels> {
  const map = await openMap(result, name);
  return (await readWindow(map, frame, wholeBox(map))).data as Levels;
}

/** The graph of one frame of a result. */
export async function readGrid(result: Result, frame: number): Promise<GridTopology> {
  const { image, options, maps } = result.meta;
  const mask = maps.mask && ((await readFrame(result, 'mask', frame)) as Uint8Array);
  return new GridTopology(image, options.connectivity, mask);
}

/** Refuses, in the name of `path`, `work` on whole frames that does not fit in memory or in 31-bit indices. */
export function checkRoom(path: string, work: string, image: Shape, needed: number, memory: number): void {
  if (pixelCount(image) > MAX_VERTICES)
    throw new InputError(
      `${path}: ${work} takes at most ${MAX_VERTICES} pixels a frame, but there are ${pixelCount(image)}; crop or split the image`,
    );
  if (needed > memory)
    throw new InputError(
      `${path}: ${work} holds a whole frame in memory and takes ${formatBytes(needed)}; raise ‘memory’ by ${formatBytes(needed - memory)}`,
    );
}
