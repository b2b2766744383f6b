// The user's own weights: an edge map, or a boundary image of one band.
import { InputError } from '../../core/errors.js';
import { GridTopology } from '../../core/graph/grid.js';
import type { Topology } from '../../core/graph/topology.js';
import { type Shape, wholeBox } from '../../core/raster/box.js';
import { DIRECTIONS, levelTypeOf } from '../../core/raster/grid.js';
import { placeOf } from '../../core/raster/place.js';
import { allocate, type Levels, type LevelType } from '../../core/raster/samples.js';
import { openNpy } from '../../io/read/npy.js';
import { openSource } from '../../io/read/open.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import type { WorkContext } from '../../runtime/context.js';
import { defineTask } from '../../runtime/task.js';
import type { Need } from '../need.js';
import { checkSamePlace } from '../seeds/markers.js';
import { type Edges, edgesSpec } from '../values/edges.js';
import type { Grid } from '../values/grid.js';
import { createRaster, rasterBytes, viewFrame, writeWindow } from '../values/raster.js';

type Stack = Shape & { frames: number };

/** An .npy does not name its axes, so those of the image are tried on it. */
function withAxesOf({ frames, depth }: Stack, path: string, directions: number): Source | undefined {
  for (const bands of [directions, 1])
    try {
      return openNpy(path, { frames, bands, depth });
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  return undefined;
}

function sizeOf({ width, height, depth, frames }: Stack): string {
  return `${width} × ${height}${depth > 1 ? ` × ${depth}` : ''}${frames > 1 ? ` in ${frames} frames` : ''}`;
}

/** Reads the headers of the weights, and checks that they fit the image. */
export async function openWeights(path: string, image: Grid): Promise<Source> {
  const directions = DIRECTIONS[image.connectivity].length;
  let weights = await openSource(path, { nodata: 'none' });
  if (weights.format === 'npy') weights = withAxesOf(image, path, directions) ?? weights;
  // Planes with no stated axis are taken as slices or frames, whichever the image has.
  if (Math.min(weights.frames, weights.depth) === 1 && weights.frames * weights.depth === image.frames * image.depth)
    weights = { ...weights, frames: image.frames, depth: image.depth };
  if (sizeOf(weights) !== sizeOf(image))
    throw new InputError(
      `${path}: the weights are ${sizeOf(weights)}, but the image is ${sizeOf(image)}; give weights on the image's own grid`,
    );
  // The colours of a picture are never directions, though there are as many in a volume.
  const isEdgeMap = weights.bands === directions && ['raw', 'tiff'].includes(weights.storage.kind);
  if (weights.bands > 1 && !isEdgeMap)
    throw new InputError(
      `${path}: the weights have ${weights.bands} bands; save a boundary image with one band, or a TIFF or .npy edge map with ${directions}`,
    );
  await checkSamePlace('weights', weights, image);
  return weights;
}

export function weightsType({ type }: Source): LevelType {
  return levelTypeOf(type, 1, 'linf');
}

/** One frame as an edge map. An edge of a boundary image weighs as much as the higher of its two pixels. */
async function readWeights(weights: Source, frame: number, graph: Topology): Promise<Levels> {
  const { data, bands } = await readWindow(weights, frame, wholeBox(weights));
  const map = allocate(weightsType(weights), graph.slots);
  const valueAt = (index: number): number => {
    // Adding 0 turns −0 into 0.
    if (data[index] >= 0 && data[index] < Number.POSITIVE_INFINITY) return data[index] + 0;
    const place = placeOf(weights, frame, index % graph.vertices);
    throw new InputError(
      `${weights.path}: weights must be finite and not negative, but the one at ${place} is ${data[index]}; shift or replace such values`,
    );
  };
  graph.forEachEdge((edge, x, y) => {
    map[edge] = bands > 1 ? valueAt(edge) : Math.max(valueAt(x), valueAt(y));
  });
  return map;
}

/**
 * Whether bands can be told for directions, and not for the channels of an image. Either they are named so, or the last
 * column has one filler in place of its edges to the right, which do not exist, and has real values below.
 */
async function isPlainlyEdges(weights: Source): Promise<boolean> {
  if (weights.bandFacts?.[0]?.name === DIRECTIONS[4][0].name) return true;
  const { data, box } = await readWindow(weights, 0, {
    ...wholeBox(weights),
    x: weights.width - 1,
    width: 1,
    depth: 1,
  });
  const isFiller = (band: number): boolean =>
    data.subarray(band * box.height, (band + 1) * box.height).every((value, _, [first]) => Object.is(value, first));
  return isFiller(0) && (!isFiller(1) || weights.format === 'npy');
}

export const storeWeights = defineTask(
  import.meta.url,
  'storeWeights',
  async ({ weights, edges, frame }: { weights: Source; edges: Edges; frame: number }): Promise<void> => {
    const { grid, levels, mask } = edges;
    const valid = mask && ((await viewFrame(mask, frame)).data as Uint8Array);
    const data = await readWeights(weights, frame, new GridTopology(grid, grid.connectivity, valid));
    writeWindow(levels, frame, { box: wholeBox(grid), bands: levels.bands, data });
  },
);

export function weightsNeed(weights: Source, grid: Grid): Need {
  const values = rasterBytes(edgesSpec(grid, weightsType(weights)));
  const least = weights.decodeBytes + (2 * values + rasterBytes({ ...grid, type: 'u8', bands: 1 })) / grid.frames;
  return { least, most: least, values, arenas: 0 };
}

export async function weightsEdges(
  weights: Source,
  grid: Grid,
  mask: Source | undefined,
  context: WorkContext,
): Promise<Edges> {
  const edges = { grid, name: 'weights', levels: createRaster(edgesSpec(grid, weightsType(weights)), context), mask };
  if (weights.bands > 1 && !(await isPlainlyEdges(weights))) {
    const directions = DIRECTIONS[grid.connectivity].map(({ name }) => name).join(', ');
    context.onWarning?.(
      `${weights.path}: its ${weights.bands} bands are taken for an edge map (${directions}), but look like the channels of an image; if they are, save the one with the boundaries by itself`,
    );
  }
  for (let frame = 0; frame < grid.frames; frame++) {
    context.signal?.throwIfAborted();
    await context.runner.run(storeWeights, { weights, edges, frame });
  }
  return edges;
}
