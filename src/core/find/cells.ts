// Compartments inside bright walls. The basins of the smoothed image meet along the middle of the walls, and merge in the
// order of how little the wall between them stands out.
import type { AtomMerges } from '../atoms/tree.js';
import type { Shape } from '../raster/box.js';
import { agglomerate, type MergeCost } from './agglomerate.js';
import type { Relief } from './basins.js';
import { along, blurRadius, Fields, type PerAxis } from './fields.js';
import type { BasinGraph } from './graph.js';
import { type Coarse, localMean, type Patch } from './ground.js';
import { flatten, type Guide, Heights, type Sample } from './sample.js';
import { quantile, weightedMedian } from './statistics.js';

export interface WallEstimate {
  pitch: PerAxis;
  /** Of the smoothing, in pixels. */
  sigmas: PerAxis;
  /** The mean over some ten widths of a wall. */
  ground: Coarse;
  /** How far a typical wall stands above the cells, after smoothing. */
  contrast: number;
}

/** The least and the most smoothing that is chosen unasked. */
export const WALL_SIGMAS = { least: 1.5, most: 6 };
/** The height of a typical wall in the relief. */
const UNIT = 1024;
/** The usual level: a wall that stands out by this share of a typical one parts two cells. */
const WALL = 0.22;
/** Taking away most of the local mean evens out the light. Taking all would raise a hump within each wide cell. */
const GROUND_SHARE = 0.6;

function lookAt(sample: Sample, sigma: number, sigmas: PerAxis = along(sample.pitch, sigma)) {
  const ground = localMean(sample.means, sample.pitch, 10 * sigma);
  const heights = new Heights(sample, ground, sigmas);
  const { sorted } = heights;
  const level = heights.threshold(quantile(sorted, 0.002), quantile(sorted, 0.998));
  const mean = (values: Float32Array): number => values.reduce((sum, value) => sum + value, 0) / values.length;
  const contrast = mean(sorted.filter((value) => value > level)) - mean(sorted.filter((value) => value <= level));
  return { ground, heights, level, contrast: contrast || 1 };
}

export function estimateWalls(sample: Sample, image: Shape, { sigmas, size }: Guide): WallEstimate {
  const sigma = sigmas ? Math.max(WALL_SIGMAS.least, sigmas[0]) : WALL_SIGMAS.least;
  let look = lookAt(sample, sigma, sigmas);
  if (!sigmas) {
    const halfWidth = (side: 'above' | 'below'): number => {
      const { radii } = look.heights.cores(look.level, 4 * WALL_SIGMAS.most, side);
      return weightedMedian(radii, radii);
    };
    // A wall needs one crest, so a thick one is smoothed more, as far as the cells are wide enough. So is a noisy one.
    const walls = halfWidth('above') / 3;
    const thick = walls > sigma ? Math.min(walls, halfWidth('below') / 4) : sigma;
    const noisy = (sigma * 4 * look.heights.noise(look.level)) / look.contrast;
    const most = size ? size ** (image.depth > 1 ? 1 / 3 : 1 / 2) / 5 : WALL_SIGMAS.most;
    const wanted = Math.max(1, Math.min(Math.max(sigma, thick, noisy), most, WALL_SIGMAS.most));
    if (wanted !== sigma) look = lookAt(sample, wanted);
  }
  const { ground, heights, contrast } = look;
  return { pitch: sample.pitch, sigmas: heights.sigmas, ground, contrast };
}

/** The pixels around a box that `wallRelief` needs in order to be right within it. */
export function wallMargin(sigmas: PerAxis): PerAxis {
  return sigmas.map((sigma) => 1 + blurRadius(sigma));
}

export function wallRelief(patch: Patch, { ground, sigmas, contrast }: WallEstimate): Relief {
  const fields = new Fields(patch.box, 2);
  const height = flatten(fields, patch, ground, sigmas, GROUND_SHARE);
  const scale = UNIT / contrast;
  for (let i = 0; i < height.length; i++)
    height[i] = Number.isNaN(patch.pixels[i]) ? Number.POSITIVE_INFINITY : height[i] * scale;
  return { box: patch.box, height, level: height, brightness: height };
}

/**
 * How far a wall stands above the brighter of its two cells, in typical walls. Its height is a blend of its lowest point
 * and its mean, which keeps one gap from joining two cells. Regions hardly wider than the smoothing merge sooner.
 */
function wallCost(passShare: number, smallArea: number): MergeCost {
  return ({ basins: { area, light }, contacts }, contact, a, b) => {
    const wall =
      passShare * contacts.pass[contact] + ((1 - passShare) * contacts.light[contact]) / contacts.length[contact];
    const inside = Math.max(light[a] / area[a], light[b] / area[b]);
    return ((wall - inside) / UNIT) * Math.sqrt(Math.min(1, Math.min(area[a], area[b]) / smallArea));
  };
}

/** Uses up the graph. */
export function cellTree(
  graph: BasinGraph,
  estimate: WallEstimate,
  depth: number,
  { size, minArea }: Guide,
): AtomMerges {
  const pixels = graph.basins.area.reduce((sum, area) => sum + area);
  const smallArea = estimate.sigmas
    .slice(0, depth > 1 ? 3 : 2)
    .reduce((area, sigma) => area * Math.max(1, 6 * sigma), 1);
  // In a volume the walls that face the lens are faint, so nearly every surface has a gap somewhere.
  const merges = agglomerate(graph, wallCost(depth > 1 ? 0.1 : 0.7, smallArea));
  if (!size) return { ...merges, usual: { level: WALL, minArea } };
  const wanted = Math.min(merges.level.length, graph.basins.area.length - 1 - Math.max(1, Math.round(pixels / size)));
  return { ...merges, usual: { level: merges.level[wanted - 1] ?? 0, minArea } };
}
