import type { Forest } from '../graph/kruskal.js';
import { labelSets, type Regions, unite } from '../graph/sets.js';
import { setsWithout } from './count.js';

interface SeededRegions extends Regions {
  /** The regions with no marker: parts that the mask keeps from all of them. */
  unseeded: number;
}

/**
 * The minimum spanning forest rooted in the markers: a merge is undone if both its sides hold one. Each value of
 * `markers` but 0 gives a region; if there is only one such value, each connected blob of it does.
 */
export function cutByMarkers(forest: Forest, markers: Uint32Array): SeededRegions {
  const { graph, leaves, merges, left, right } = forest;
  const marked = new Uint8Array(leaves + merges);
  for (let pixel = 0; pixel < leaves; pixel++) marked[pixel] = +(markers[pixel] !== 0 && graph.mask?.[pixel] !== 0);
  const undone = new Uint8Array(merges);
  for (let m = 0; m < merges; m++) {
    marked[leaves + m] = marked[left[m]] | marked[right[m]];
    undone[m] = marked[left[m]] & marked[right[m]];
  }
  const sets = setsWithout(forest, undone);

  const someValue = markers.find((value) => value !== 0);
  if (markers.every((value) => value === 0 || value === someValue))
    graph.forEachEdge((_edge, x, y) => {
      if (marked[x] && marked[y]) unite(sets, x, y);
    });
  else {
    const firstPixel = new Map<number, number>();
    for (let pixel = 0; pixel < leaves; pixel++) {
      if (!marked[pixel]) continue;
      const first = firstPixel.get(markers[pixel]);
      if (first === undefined) firstPixel.set(markers[pixel], pixel);
      else unite(sets, first, pixel);
    }
  }

  const { labels, count } = labelSets(sets, graph.mask);
  const seeded = new Uint8Array(count + 1);
  for (let pixel = 0; pixel < leaves; pixel++) if (marked[pixel]) seeded[labels[pixel]] = 1;
  return { labels, count, unseeded: count - seeded.reduce((sum, one) => sum + one, 0) };
}
