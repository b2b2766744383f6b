// A set of regions as a value: what every cut gives, and every output takes.
import { chunkShape } from '../../core/atoms/runs.js';
import type { Box, Shape } from '../../core/raster/box.js';
import type { RasterSpec } from '../../io/read/memory.js';
import type { Source } from '../../io/read/source.js';
import { readWindow } from '../../io/read/window.js';
import type { Grid } from './grid.js';
import { type PackedLabels, unpackLabels } from './packed.js';

/** In each frame the labels go from 1 to its count, in the order of their first pixels; 0 is in no region. */
export interface Labelling {
  grid: Grid;
  counts: number[];
  /** By frame. */
  labels: { raster: Source } | { packed: Record<number, PackedLabels> };
  /** Whether some pixel may be masked. */
  masked: boolean;
  /** Whether valid pixels may be in no region, as the ground between objects is. */
  ground?: boolean;
  /** For a seeded cut, by frame and then by label: the value of the region's marker, or 0. */
  markers?: Record<number, Uint32Array>;
  /** Whether outputs call each region by its marker's value instead of its label. */
  namedByMarkers?: boolean;
}

/** Any box of one frame, from any thread. The array is new. */
export async function readLabels({ grid, labels }: Labelling, frame: number, box: Box): Promise<Uint32Array> {
  if ('packed' in labels) return unpackLabels(grid, labels.packed[frame], box);
  return (await readWindow(labels.raster, frame, box)).data as Uint32Array;
}

/** Boxes made of these cost nothing extra to read. */
export function labelGrain({ grid, labels }: Labelling): Shape {
  return 'packed' in labels ? chunkShape(grid) : labels.raster.grain;
}

/** What a task on one frame needs, so that a long film is not sent with each. */
export function onlyFrame(labelling: Labelling, frame: number): Labelling {
  const { labels, markers } = labelling;
  return {
    ...labelling,
    labels: 'packed' in labels ? { packed: { [frame]: labels.packed[frame] } } : labels,
    markers: markers && { [frame]: markers[frame] },
  };
}

/** The raster for labels on a grid. */
export function labelsSpec(grid: Grid): RasterSpec {
  return { ...grid, type: 'u32', bands: 1 };
}
