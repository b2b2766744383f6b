// The stage that grows regions from markers, through an edge map or through atoms and their tree.
import { InputError } from '../../core/errors.js';
import { pixelCount } from '../../core/raster/box.js';
import { DIRECTIONS } from '../../core/raster/grid.js';
import { bytesPerSample, type LevelType } from '../../core/raster/samples.js';
import { FLOOD_BYTES } from '../../core/seeds/flood.js';
import type { SeededRegions } from '../../core/seeds/pixels.js';
import type { Source } from '../../io/read/source.js';
import type { WorkContext } from '../../runtime/context.js';
import { isolationWarning, warnOfFrames } from '../cut/warnings.js';
import type { Need } from '../need.js';
import type { Edges } from '../values/edges.js';
import { checkFrameSize, type Grid } from '../values/grid.js';
import type { Atoms } from '../values/hierarchies.js';
import { type Labelling, labelsSpec } from '../values/labelling.js';
import type { PackedLabels } from '../values/packed.js';
import { createRaster, rasterBytes } from '../values/raster.js';
import { atomSeedsNeed, seedAtomFrame } from './atoms.js';
import type { Markers } from './markers.js';
import { floodFrame } from './tasks.js';

interface SeedOptions {
  minArea?: number;
  /** Whether each region is called by its marker's number. */
  markerLabels?: boolean;
}

/** The types of the map and of the gradient, or else the size of the largest frame's tree and table. */
type SeededShape = { type: LevelType; gradient?: LevelType } | { atomBytes: number };

export function seedsNeed(grid: Grid, shape: SeededShape, markers: Markers, threads: number): Need {
  if ('atomBytes' in shape) return atomSeedsNeed(grid, shape.atomBytes, markers, threads);
  checkFrameSize(grid, 'this cut');
  // Each map is held, and the edges are sorted by it.
  const sizes = [shape.type, ...(shape.gradient ? [shape.gradient] : [])].map(bytesPerSample);
  const edgeBytes = sizes.reduce((sum, size) => sum + size + (size > 2 ? 12 : 4), 4);
  const reading = 'image' in markers ? markers.image.decodeBytes : 0;
  const least = pixelCount(grid) * (DIRECTIONS[grid.connectivity].length * edgeBytes + FLOOD_BYTES + 7) + reading;
  return { least, most: least, values: rasterBytes(labelsSpec(grid)), arenas: 0 };
}

function shortfall(
  { unseeded, lost, areas }: SeededRegions,
  { minArea = 1, markerLabels }: SeedOptions,
  ground: boolean,
): string | undefined {
  const notes = [
    lost > 0 &&
      `${lost} of the markers ${lost === 1 ? 'lies' : 'lie'} on ${ground ? 'no object' : 'masked pixels only'}`,
    unseeded > 0 &&
      `no marker reaches ${unseeded} of the image's parts; each ${markerLabels ? 'gets label 0' : 'is a region of its own'}`,
  ];
  return notes.filter(Boolean).join('; ') || isolationWarning(areas, minArea);
}

function hasTwins(values: Uint32Array): boolean {
  return values.toSorted().some((value, i, sorted) => value !== 0 && value === sorted[i - 1]);
}

export async function cutBySeeds(
  hierarchy: { edges: Edges; gradient?: Source } | { atoms: Atoms },
  markers: Markers,
  options: SeedOptions,
  context: WorkContext,
): Promise<Labelling> {
  const { minArea = 1, markerLabels } = options;
  const { grid } = 'atoms' in hierarchy ? hierarchy.atoms : hierarchy.edges;
  const ground = 'atoms' in hierarchy && hierarchy.atoms.ground;
  const masked = 'atoms' in hierarchy ? hierarchy.atoms.masked : hierarchy.edges.mask !== undefined;
  const raster = 'edges' in hierarchy ? createRaster(labelsSpec(grid), context) : undefined;
  const packed: PackedLabels[] = [];
  const values: Uint32Array[] = [];
  const warnings: (string | undefined)[] = [];
  for (let frame = 0; frame < grid.frames; frame++) {
    context.signal?.throwIfAborted();
    let regions: SeededRegions;
    if ('atoms' in hierarchy) {
      const cut = await seedAtomFrame(
        grid,
        hierarchy.atoms.frames[frame],
        { markers, frame, minArea, ground },
        context,
      );
      packed.push(cut.packed);
      regions = cut;
    } else
      regions = await context.runner.run(floodFrame, {
        ...hierarchy,
        markers,
        minArea,
        frame,
        raster: raster as Source,
      });
    const forAllFrames = 'image' in markers ? markers.image.frames === 1 : markers.points.frame[0] < 0;
    if (regions.seeds === 0 && regions.unseeded > 0 && frame === 0 && forAllFrames)
      throw new InputError(
        `${markers.path}: no marker lies on ${ground ? 'an object' : 'a valid pixel'}${'image' in markers ? '; markers are the values other than 0' : ''}`,
      );
    values.push(regions.markers);
    warnings.push(shortfall(regions, options, ground));
    context.onProgress?.((frame + 1) / grid.frames);
  }

  for (const warning of markers.warnings) context.onWarning?.(warning);
  warnOfFrames(warnings, context);
  const twins = markerLabels && values.some(hasTwins);
  if (twins) context.onWarning?.('the markers all have one value, so ‘markerLabels’ has no numbers to keep');
  if (markerLabels && markers.renumbered)
    context.onWarning?.(
      'the points are numbered in their order, since not all their own names are whole numbers from 1',
    );
  return {
    grid,
    counts: values.map(({ length }) => length - 1),
    labels: raster ? { raster } : { packed },
    masked,
    ground,
    markers: values,
    namedByMarkers: markerLabels && !twins,
  };
}
