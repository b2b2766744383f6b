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
export interface Relief {
  graph: Topology;
  weights: Levels;
  /** By vertex, unless the vertices are the lakes. */
  lakeOf?: Int32Array;
  /** By lake. */
  bottom: Levels;
  banks: () => Banks;
}

/** The basins and a spanning forest of them, whose edges are in the order in which the water crossed them. */
export interface Flooded {
  /** By lake. Lake 0 is basin 0. */
  basinOf: Uint32Array;
  /** Basin 0 included. */
  basins: number;
  sources: Int32Array;
  targets: Int32Array;
  extinctions: Levels;
}

const BATCH = 512;

/** Some edges in sorted order: by end, its lake and one at or near the root of its set; by edge, its weight. */
interface Batch {
  ends: Int32Array;
  nearRoots: Int32Array;
  levels: Levels;
}

/** The meetings of lakes. Those at extinction value 0, on a plateau, make basins; the rest are passes between basins. */
class Meetings {
  passes = 0;
  readonly basins: Int32Array;
  readonly sources: Int32Array;
  readonly targets: Int32Array;
  readonly extinctions: Levels;
  private level = 0;

  constructor(
    readonly lakes: Lakes,
    type: LevelType,
  ) {
    const most = lakes.sets.length;
    this.basins = singletons(most);
    this.sources = new Int32Array(most);
    this.targets = new Int32Array(most);
    this.extinctions = allocate(type, most);
  }

  add({ ends, nearRoots, levels }: Batch, count: number): void {
    const { lakes, basins, sources, targets, extinctions } = this;
    const { sets } = lakes;
    let { level, passes } = this;
    for (let i = 0; i < count; i++) {
      if (levels[i] !== level) {
        lakes.settle(level);
        level = levels[i];
        lakes.rise(level);
      }
      const one = find(sets, nearRoots[2 * i]);
      const other = find(sets, nearRoots[2 * i + 1]);
      if (one === other) continue;
      const lesser = lakes.lesser(one, other, level);
      extinctions[passes] = lakes.measure(lesser, level);
      lakes.link(lesser, one ^ other ^ lesser);
      if (extinctions[passes] === 0) unite(basins, ends[2 * i], ends[2 * i + 1]);
      else {
        sources[passes] = ends[2 * i];
        targets[passes++] = ends[2 * i + 1];
      }
    }
    this.level = level;
    this.passes = passes;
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

export function flood(relief: Relief, measure: Measure): Flooded {
  const { graph, weights, lakeOf } = relief;
  const { create, type = sampleTypeOf(weights) as LevelType } = MEASURES[measure];
  const sorted = sortEdges(graph.candidates(weights, lakeOf), weights);
  const meetings = new Meetings(create(relief.bottom, relief.banks), type);
  const batch = {
    ends: new Int32Array(2 * BATCH),
    nearRoots: new Int32Array(2 * BATCH),
    levels: allocateLike(weights, BATCH),
  };
  for (let start = 0; start < sorted.length; start += BATCH) {
    const edges = sorted.subarray(start, start + BATCH);
    gather(relief, meetings.lakes.sets, edges, batch);
    meetings.add(batch, edges.length);
  }
  meetings.lakes.release();
  releaseWhole(sorted);

  const { labels: basinOf, count } = labelSetsFromZero(meetings.basins);
  return {
    basinOf,
    basins: count + 1,
    sources: relabel(meetings.sources.subarray(0, meetings.passes), basinOf),
    targets: relabel(meetings.targets.subarray(0, meetings.passes), basinOf),
    extinctions: meetings.extinctions.subarray(0, meetings.passes),
  };
}

/** A watershed hierarchy. Areas are u32, volumes f64, and the rest have the type of the weights. */
export function floodingSaliency(graph: Topology, weights: Levels, measure: Measure): Saliency {
  const drainage = drain(graph, weights, measure === 'zones');
  const relief = { ...drainage, graph, weights, banks: () => banksOf(drainage) };
  const { basinOf, basins, sources, targets, extinctions } = flood(relief, measure);
  const { ancestors, values } = saliencyOf(spanningForest(new ListTopology(basins, sources, targets), extinctions));
  const position = relabel(drainage.lakeOf, relabel(basinOf, ancestors.position));
  return { ancestors: { ...ancestors, position }, values };
}
