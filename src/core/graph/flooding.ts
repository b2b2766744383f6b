// Watershed hierarchies. Water rises from the minima, edge by edge in sorted order. Where two lakes meet, the lesser by
// some measure dies out, and that measure, its extinction value, is the level at which the hierarchy merges their basins.
// Most edges only add a vertex to a lake, so the union-find and the tree are over lakes, several times fewer than vertices.
import { allocate, type Levels, type LevelType, sampleTypeOf } from '../raster/samples.js';
import { type Drainage, drain } from './drainage.js';
import { allocateLike, spanningForest } from './kruskal.js';
import { type Lakes, LakesByArea, LakesByDepth, LakesByPass, LakesByVolume } from './lakes.js';
import { type Saliency, saliencyOf } from './saliency.js';
import { find, hop, labelSets, singletons, unite } from './sets.js';
import { sortEdges } from './sort.js';
import { ListTopology, type Topology } from './topology.js';

/**
 * What orders the merges. `zones` is area as on the doubled graph, where a vertex on no edge of weight 0 is a minimum by
 * itself. `pass` is the altitude at which two lakes meet.
 */
export type Measure = 'area' | 'volume' | 'dynamics' | 'zones' | 'pass';

/** With no `type`, the values have that of the weights. */
const MEASURES: Record<Measure, { Kind: new (drainage: Drainage) => Lakes; type?: LevelType }> = {
  area: { Kind: LakesByArea, type: 'u32' },
  volume: { Kind: LakesByVolume, type: 'f64' },
  dynamics: { Kind: LakesByDepth },
  zones: { Kind: LakesByArea, type: 'u32' },
  pass: { Kind: LakesByPass },
};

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
function gather(
  graph: Topology,
  weights: Levels,
  lakeOf: Int32Array,
  sets: Int32Array,
  edges: Uint32Array,
  { ends, nearRoots, levels }: Batch,
): void {
  for (let i = 0; i < edges.length; i++) {
    ends[2 * i] = lakeOf[graph.source(edges[i])];
    ends[2 * i + 1] = lakeOf[graph.target(edges[i])];
    levels[i] = weights[edges[i]];
  }
  for (let i = 0; i < 2 * edges.length; i++) nearRoots[i] = hop(sets, hop(sets, hop(sets, ends[i])));
}

function flood(graph: Topology, weights: Levels, lakeOf: Int32Array, meetings: Meetings): void {
  const sorted = sortEdges(graph.candidates(weights, lakeOf), weights);
  const batch = {
    ends: new Int32Array(2 * BATCH),
    nearRoots: new Int32Array(2 * BATCH),
    levels: allocateLike(weights, BATCH),
  };
  for (let start = 0; start < sorted.length; start += BATCH) {
    const edges = sorted.subarray(start, start + BATCH);
    gather(graph, weights, lakeOf, meetings.lakes.sets, edges, batch);
    meetings.add(batch, edges.length);
  }
}

function relabel<Items extends Int32Array | Uint32Array>(items: Items, labels: Int32Array | Uint32Array): Items {
  for (let i = 0; i < items.length; i++) items[i] = labels[items[i]];
  return items;
}

/** A watershed hierarchy. Areas are u32, volumes f64, and the rest have the type of the weights. */
export function floodingSaliency(graph: Topology, weights: Levels, measure: Measure): Saliency {
  const { Kind, type = sampleTypeOf(weights) as LevelType } = MEASURES[measure];
  const drainage = drain(graph, weights, measure === 'zones');
  const meetings = new Meetings(new Kind(drainage), type);
  flood(graph, weights, drainage.lakeOf, meetings);

  const { labels: basinOf, count } = labelSets(meetings.basins);
  const sources = relabel(meetings.sources.subarray(0, meetings.passes), basinOf);
  const targets = relabel(meetings.targets.subarray(0, meetings.passes), basinOf);
  const tree = spanningForest(new ListTopology(count + 1, sources, targets), meetings.extinctions);
  const { ancestors, values } = saliencyOf(tree);
  const position = relabel(drainage.lakeOf, relabel(basinOf, ancestors.position));
  return { ancestors: { ...ancestors, position }, values };
}
