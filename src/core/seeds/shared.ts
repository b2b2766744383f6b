// Atoms that several seeds lie in. Such an atom, with all that the tree gives to it, has no contour that
// says how to divide it, so its pixels are shared as those of a plateau are.
import type { AtomTree } from '../atoms/tree.js';
import { GridTopology } from '../graph/grid.js';
import type { Shape } from '../raster/box.js';
import type { Connectivity } from '../raster/grid.js';
import { Flood } from './flood.js';
import type { Runs, Seeds } from './runs.js';
import { growMarkers, SmallRegions } from './tree.js';

/**
 * Regions are numbered in three ranges: the shared ones first, then one for each seed, then the parts that no seed
 * reaches. Where regions join, the lowest number stays.
 */
export interface Claims {
  /** By atom. */
  regionOf: Uint32Array;
  /** Seed s is region `shared` + s. */
  shared: number;
  count: number;
  regions: SmallRegions;
}

export function claimAtoms(tree: AtomTree, { atom }: Runs, seeds: Seeds, minArea: number): Claims {
  const seedOf = new Uint32Array(tree.atoms + 1);
  const markers = new Uint32Array(tree.atoms + 1);
  let shared = 0;
  for (let run = 0; run < atom.length; run++) {
    seedOf[atom[run]] ||= seeds.ofRun[run];
    if (seedOf[atom[run]] !== seeds.ofRun[run]) markers[atom[run]] ||= ++shared;
  }
  for (let run = 0; run < atom.length; run++) markers[atom[run]] ||= shared + seeds.ofRun[run];
  const { labels, count } = growMarkers(tree, markers, shared + seeds.values.length);

  const regions = new SmallRegions(new Float64Array(count + 1), minArea);
  for (let at = 1; at <= tree.atoms; at++) regions.areas[labels[at]] += tree.areas[at];
  for (let m = 0; minArea > 1 && m < tree.level.length; m++)
    regions.meet(labels[tree.first[m]], labels[tree.second[m]]);
  return { regionOf: labels.map((region) => regions.ownerOf(region)), shared, count, regions };
}

/**
 * Shares the pixels of a box where `inside` is not 0 between the labels in `marks`, and gives a label for each pixel.
 * While a label gets fewer pixels than `least` asks for it, those with the fewest leave, and the rest share again.
 */
export function sharePixels(
  shape: Shape,
  connectivity: Connectivity,
  inside: Uint8Array,
  marks: Uint32Array,
  least: Map<number, number>,
): Uint32Array {
  const graph = new GridTopology(shape, connectivity, inside);
  const labels = marks.slice();
  const flood = new Flood(shape, connectivity, labels);
  graph.forEachEdge((edge) => flood.open(edge));
  flood.spread();
  if (least.size === 0) return labels;

  const areas = new Map<number, number>();
  for (const label of labels) if (label !== 0) areas.set(label, (areas.get(label) ?? 0) + 1);
  const small = [...areas].filter(([label, area]) => area < (least.get(label) ?? 0)).sort((a, b) => a[1] - b[1]);
  if (small.length === 0 || areas.size === 1) return labels;
  // Half of them leave at a time, so that a thousand small seeds do not take a thousand floods.
  const leaving = new Set(small.slice(0, Math.ceil(small.length / 2)).map(([label]) => label));
  return sharePixels(
    shape,
    connectivity,
    inside,
    marks.map((label) => (leaving.has(label) ? 0 : label)),
    least,
  );
}
