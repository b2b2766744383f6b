// A region that grew by small steps has no merge of two large sides, however large it is. Yet its spanning tree may
// fall into pieces of `minArea`, which a cut that is short of regions can use.
import { labelSets, type Regions, singletons, unite } from '../graph/sets.js';
import { ABOVE_ZERO } from '../graph/tiles/contract.js';
import { releaseWhole } from '../release.js';

/** A forest of pixels. An edge's place is 4 × its first pixel + its direction. */
export interface PixelForest {
  /** By pixel, as `contractToZones` gives them. */
  links: Uint8Array;
  /** By direction, how far the second pixel of an edge is from the first. */
  steps: Int32Array;
  mask?: Uint8Array;
}

/** A pixel's sides are its own edges, and from this bit on those that end at it. */
const INCOMING = 4;

export function unlink({ links }: PixelForest, place: number): void {
  links[place >>> 2] &= ~(1 << (place & 3));
}

function forEachLink({ links, steps }: PixelForest, visit: (pixel: number, direction: number) => void): void {
  for (let pixel = 0; pixel < links.length; pixel++)
    for (let d = 0; d < steps.length; d++) if (links[pixel] & (1 << d)) visit(pixel, d);
}

export function treesOf(forest: PixelForest): Regions {
  const sets = singletons(forest.links.length);
  forEachLink(forest, (pixel, d) => unite(sets, pixel, pixel + forest.steps[d]));
  return labelSets(sets, forest.mask);
}

/**
 * The places, rising, of as many edges above level 0 as can be left out with no piece under `minArea`. The rule is
 * greedy: going in from the leaves, a branch is cut off as soon as it, and what it leaves, are large enough.
 */
export function spareEdges(forest: PixelForest, minArea: number): Uint32Array {
  const { links, steps } = forest;
  const { labels, count } = treesOf(forest);
  const uncut = new Uint32Array(count + 1);
  for (let pixel = 0; pixel < labels.length; pixel++) uncut[labels[pixel]]++;
  const sides = new Uint8Array(links.length);
  forEachLink(forest, (pixel, d) => {
    sides[pixel] |= 1 << d;
    sides[pixel + steps[d]] |= 1 << (INCOMING + d);
  });

  const branch = new Uint32Array(links.length).fill(1);
  const spare = new Uint32Array(Math.floor(links.length / minArea));
  let found = 0;
  for (let start = 0; start < links.length; start++)
    for (let leaf = start; sides[leaf] !== 0 && (sides[leaf] & (sides[leaf] - 1)) === 0; ) {
      const side = 31 - Math.clz32(sides[leaf]);
      const d = side % INCOMING;
      const inner = side === d ? leaf + steps[d] : leaf - steps[d];
      const owner = side === d ? leaf : inner;
      const isLarge = branch[leaf] >= minArea && uncut[labels[leaf]] - branch[leaf] >= minArea;
      if (isLarge && links[owner] & (1 << (ABOVE_ZERO + d))) {
        spare[found++] = 4 * owner + d;
        uncut[labels[leaf]] -= branch[leaf];
      } else branch[inner] += branch[leaf];
      sides[leaf] = 0;
      sides[inner] ^= 1 << (side ^ INCOMING);
      leaf = inner;
    }
  releaseWhole(labels, sides, branch);
  return spare.subarray(0, found).sort();
}
