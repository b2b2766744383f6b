// Watershed hierarchies. Water rises from the minima, edge by edge in sorted order. Where two lakes meet, the lesser by
// some measure dies out, and that measure, its extinction value, is the level at which the hierarchy merges their basins.
// Most edges only add a vertex to a lake, so the union-find and the tree are over lakes, several times fewer than vertices.
// The hierarchies are those of Cousty and Najman, "Incremental algorithm for hierarchical minimum spanning forests and
// saliency of watershed cuts" (2011).
import { allocate, type Levels, type LevelType, sampleTypeOf } from '../raster/samples.js';
import { releaseWhole } from '../release.js';
import { type Banks, banksOf, drain } from './drainage.js';
import { allocateLike, spanningForest } from './kruskal.js';
import { type Lakes, LakesByArea, LakesByDepth, LakesByPass, LakesByVolume } from './lakes.js';
import { type Saliency, saliencyOf } from './saliency.js';
import { find, hop, labelSetsFromZero, relabel, singletons, unite } from './sets.js';
import { sortEdges } from './sort.js';
import { ListTopology, type Topology } from './topology.js';

/**
 * What orders the merges. `zones` is area as on the doubled graph, where a vertex on no edge of weight 0 is a minimum by
 * itself. `pass` is the altitude at which two lakes meet.
 */
export type Measure = 'area' | 'volume' | 'dynamics' | 'zones' | 'pass';

/** With no `type`, the values have that of the weights. Only the measures that count vertices ask for the banks. */
const MEASURES: Record<Measure, { create: (bottom: Levels, banks: () => Banks) => Lakes; type?: LevelType }> = {
  area: { create: (bottom, banks) => new LakesByArea(bottom, banks()), type: 'u32' },
  volume: { create: (bottom, banks) => new LakesByVolume(bottom, banks()), type: 'f64' },
  dynamics: { create: (bottom) => new LakesByDepth(bottom) },
  zones: { create: (bottom, banks) => new LakesByArea(bottom, banks()), type: 'u32' },
  pass: { create: (bottom) => new LakesByPass(bottom) },
};

/** A graph to flood, whose vertices are lakes or belong to them. */
interface Relief {
  graph: Topology;
  weights: Levels;
  /** By vertex, unless the vertices are the lakes. */
  lakeOf?: Int32Array;
  /** By lake. */
  bottom: Levels;
  banks: () => Banks;
}

export function extinctionType(measure: Measure, weights: LevelType): LevelType {
  return MEASURES[measure].type ?? weights;
}

const BATCH = 512;

/** Some edges in sorted order: by end, its lake and one at or near the root of its set; by edge, its weight. */
interface Batch {
  ends: Int32Array;
  nearRoots: Int32Array;
  levels: Levels;
  /** By edge; negative if its lakes have met before. */
  extinctions: Float64Array;
}

/** Floods a batch, from the level of the last one on. */
function meet(lakes: Lakes, { nearRoots, levels, extinctions }: Batch, count: number, from: number): void {
  const { sets } = lakes;
  let level = from;
  for (let i = 0; i < count; i++) {
    if (levels[i] !== level) {
      lakes.settle(level);
      level = levels[i];
      lakes.rise(level);
    }
    const one = find(sets, nearRoots[2 * i]);
    const other = find(sets, nearRoots[2 * i + 1]);
    extinctions[i] = -1;
    if (one === other) continue;
    const lesser = lakes.lesser(one, other, level);
    extinctions[i] = lakes.measure(lesser, level);
    lakes.link(lesser, one ^ other ^ lesser);
  }
}

/** In loops with no branch, the cache misses overlap. */
function gather({ graph, weights, lakeOf }: Relief, sets: Int32Array, edges: Uint32Array, batch: Batch): void {
  const { ends, nearRoots, levels } = batch;
  for (let i = 0; i < edges.length; i++) {
    ends[2 * i] = graph.source(edges[i]);
    ends[2 * i + 1] = graph.target(edges[i]);
    levels[i] = weights[edges[i]];
  }
  if (lakeOf) for (let i = 0; i < 2 * edges.length; i++) ends[i] = lakeOf[ends[i]];
  for (let i = 0; i < 2 * edges.length; i++) nearRoots[i] = hop(sets, hop(sets, hop(sets, ends[i])));
}

/** Gives `take` the edges in sorted order, some at a time, with the lakes at their ends and their extinction values. */
export function flood(
  relief: Relief,
  measure: Measure,
  take: (edges: Uint32Array, ends: Int32Array, extinctions: Float64Array) => void,
): void {
  const { graph, weights, lakeOf } = relief;
  const sorted = sortEdges(graph.candidates(weights, lakeOf), weights);
  const lakes = MEASURES[measure].create(relief.bottom, relief.banks);
  const batch = {
    ends: new Int32Array(2 * BATCH),
    nearRoots: new Int32Array(2 * BATCH),
    levels: allocateLike(weights, BATCH),
    extinctions: new Float64Array(BATCH),
  };
  for (let start = 0; start < sorted.length; start += BATCH) {
    const edges = sorted.subarray(start, start + BATCH);
    gather(relief, lakes.sets, edges, batch);
    meet(lakes, batch, edges.length, start > 0 ? weights[sorted[start - 1]] : 0);
    take(edges, batch.ends, batch.extinctions);
  }
  lakes.release();
  releaseWhole(sorted);
}

/** A watershed hierarchy. Areas are u32, volumes f64, and the rest have the type of the weights. */
export function floodingSaliency(graph: Topology, weights: Levels, measure: Measure): Saliency {
  const drainage = drain(graph, weights, measure === 'zones');
  const lakes = drainage.bottom.length;
  // Meetings at extinction value 0, on a plateau, make basins. The rest are passes between basins.
  const [basins, sources, targets] = [singletons(lakes), new Int32Array(lakes), new Int32Array(lakes)];
  const levels = allocate(extinctionType(measure, sampleTypeOf(weights) as LevelType), lakes);
  let passes = 0;
  flood({ ...drainage, graph, weights, banks: () => banksOf(drainage) }, measure, (edges, ends, extinctions) => {
    for (let i = 0; i < edges.length; i++)
      if (extinctions[i] === 0) unite(basins, ends[2 * i], ends[2 * i + 1]);
      else if (extinctions[i] > 0) {
        sources[passes] = ends[2 * i];
        targets[passes] = ends[2 * i + 1];
        levels[passes++] = extinctions[i];
      }
  });

  const { labels: basinOf, count } = labelSetsFromZero(basins);
  const [first, second] = [sources, targets].map((ends) => relabel(ends.subarray(0, passes), basinOf));
  const { ancestors, values } = saliencyOf(spanningForest(new ListTopology(count + 1, first, second), levels));
  const position = relabel(drainage.lakeOf, relabel(basinOf, ancestors.position));
  return { ancestors: { ...ancestors, position }, values };
}
