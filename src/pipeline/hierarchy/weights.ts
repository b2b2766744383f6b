// The user's own weights: an edge map, or a boundary image of one band.
import { InputError } from '../../core/errors.js';
import type { Topology } from '../../core/graph/topology.js';
import { type Shape, wholeBox } from '../../core/raster/box.js';
import { type Connectivity, DIRECTIONS, levelTypeOf } from '../../core/raster/grid.js';
import { placeOf } from '../../core/raster/place.js';
import { allocate, type Levels, type LevelType } from '../../core/raster/samples.js';
import { openNpy } from '../../io/read/npy.js';
import { openSource } from '../../io/read/open.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';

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
export async function openWeights(path: string, image: Stack, connectivity: Connectivity): Promise<Source> {
  const directions = DIRECTIONS[connectivity].length;
  let weights = await openSource(path, { nodata: 'none' });
  if (weights.format === 'npy') weights = withAxesOf(image, path, directions) ?? weights;
  // A plain pile of planes is whatever the image is.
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
  return weights;
}

export function weightsType({ type }: Source): LevelType {
  return levelTypeOf(type, 1, 'linf');
}

/** One frame as an edge map. An edge of a boundary image weighs as much as the higher of its two pixels. */
export async function readWeights(weights: Source, frame: number, graph: Topology): Promise<Levels> {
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
