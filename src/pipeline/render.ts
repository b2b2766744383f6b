// Pictures of a hierarchy: its edge map, and the top of its dendrogram.
import { InputError } from '../core/errors.js';
import { dendrogramSvg } from '../core/picture/dendrogram.js';
import { gridBoxes, wholeBox } from '../core/raster/box.js';
import { DIRECTIONS } from '../core/raster/grid.js';
import type { Placement } from '../core/raster/placement.js';
import { bytesPerSample } from '../core/raster/samples.js';
import type { Source } from '../io/read/source.js';
import { readWindow } from '../io/read/window.js';
import { type EdgeStyle, writeEdgePicture } from '../io/write/edge-picture.js';
import { writeParts } from '../io/write/file.js';
import type { WorkContext } from '../runtime/context.js';
import { defineTask } from '../runtime/task.js';
import { type Cut, cutHierarchies, cutStage } from './cut/cut.js';
import { edgesNeed, edgesOf } from './cut/edges.js';
import { knownOf } from './cut/known.js';
import { matricesNeed, matricesOf } from './cut/linkage.js';
import { hierarchyOf } from './cut/request.js';
import { inTurn, type Need, NO_NEED } from './need.js';
import type { Hierarchies } from './values/hierarchies.js';
import { readLabels } from './values/labelling.js';

interface Drawing {
  out: string;
  frame: number;
}

export function checkIndex(axis: 'frame' | 'slice', index: number, count: number, path: string): void {
  if (index >= count) throw new InputError(`${path} has no ${axis} ${index}; its last is ${count - 1}`);
}

export const drawPlane = defineTask(
  import.meta.url,
  'drawPlane',
  async ({ map, ...job }: EdgeStyle & Drawing & Placement & { map: Source; slice: number }): Promise<object> => {
    const plane = await readWindow(map, job.frame, { ...wholeBox(map), z: job.slice, depth: 1 });
    // Edges to the next slice do not show.
    const bands = plane.bands === 3 ? 2 : plane.bands;
    const data = plane.data.subarray(0, bands * map.width * map.height);
    return writeEdgePicture(job.out, { ...plane, bands, data }, job);
  },
);

export function mapPictureNeed(hierarchies: Hierarchies, name: string, threads: number): Need {
  const { grid, maps } = hierarchies;
  const edges = grid.width * grid.height * DIRECTIONS[grid.connectivity].length;
  const least = edges * (bytesPerSample(maps[name]?.type ?? 'f32') + 1);
  return inTurn([edgesNeed(knownOf(hierarchies), name, threads), { ...NO_NEED, least, most: least }]);
}

export async function drawMap(
  hierarchies: Hierarchies,
  name: string,
  drawing: EdgeStyle & Drawing & { slice: number },
  context: WorkContext,
): Promise<object> {
  const { levels } = await edgesOf(hierarchies, name, context);
  return context.runner.run(drawPlane, { ...drawing, georeference: hierarchies.grid.georeference, map: levels });
}

export function dendrogramNeed(hierarchies: Hierarchies, cut: Cut, threads: number): Need {
  const known = knownOf(hierarchies);
  return inTurn([cutStage(known, cut, threads).need, matricesNeed(known, cut, threads)]);
}

/** Its leaves are the cut's regions, with their labels and areas. */
export async function drawDendrogram(
  hierarchies: Hierarchies,
  cut: Cut,
  { out, frame, scale }: Drawing & Pick<EdgeStyle, 'scale'>,
  context: WorkContext,
): Promise<{ regions: number }> {
  const { grid } = hierarchies;
  const regions = await cutHierarchies(hierarchies, cut, context);
  const pixels = new Uint32Array(regions.counts[frame] + 1);
  for (const box of gridBoxes(grid, { width: grid.width, height: 256, depth: 1 })) {
    const labels = await readLabels(regions, frame, box);
    for (let at = 0; at < labels.length; at++) pixels[labels[at]]++;
  }
  pixels[0] = 0;
  const linkage = await (await matricesOf(hierarchies, cut, regions, context))(frame);
  writeParts(out, [new TextEncoder().encode(dendrogramSvg({ linkage, pixels, map: hierarchyOf(cut) }, scale))]);
  return { regions: regions.counts[frame] };
}
