import type { Forest } from '../graph/kruskal.js';
import { find, labelSets, type Regions, singletons, unite } from '../graph/sets.js';

/**
 * Goes through the forest's edges in order, and joins the regions on either side if one has under `minArea` pixels. So
 * a small region leaves by its weakest edge, and two regions that were large enough never join. Relabels in place.
 */
export function absorbSmall({ graph, merges, edge }: Forest, { labels, count }: Regions, minArea: number): Regions {
  const area = new Uint32Array(count + 1);
  for (let pixel = 0; pixel < labels.length; pixel++) area[labels[pixel]]++;
  const sets = singletons(count + 1);
  for (let m = 0; m < merges; m++) {
    const a = find(sets, labels[graph.source(edge[m])]);
    const b = find(sets, labels[graph.target(edge[m])]);
    if (a === b || (area[a] >= minArea && area[b] >= minArea)) continue;
    unite(sets, a, b);
    area[a] = area[b] = area[a] + area[b];
  }
  // Label 0 is alone in the first set, so every number is one too high.
  const renamed = labelSets(sets);
  for (let pixel = 0; pixel < labels.length; pixel++) labels[pixel] = renamed.labels[labels[pixel]] - 1;
  return { labels, count: renamed.count - 1 };
}
