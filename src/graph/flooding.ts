// Watershed hierarchies. Water rises from the minima, edge by edge in sorted order. Where two lakes meet, the lesser by
// some measure dies out, and that measure, its extinction value, is the level at which the hierarchy merges their basins.
// Most edges only add a vertex to a lake, so the union-find and the tree are over lakes, several times fewer than vertices.
import { allocate, type Levels, type LevelType, sampleTypeOf } from '../raster/samples.js';
import { type Drainage, drain } from './drainage.js';
import { spanningForest } from './kruskal.js';
import { type Lakes, LakesByArea, LakesByDepth, LakesByPass, LakesByVolume } from './lakes.js';
import { type Saliency, saliencyOf } from './saliency.js';
import { find, labelSets, singletons, unite } from './sets.js';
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

const BATCH = 1024;

/** The meetings of lakes. Those at extinction value 0, on a plateau, make basins; the rest are passes between basins. */
class Meetings {
  passes = 0;
  readonly basins: Int32Array;
  readonly sources: Int32Array;
  readonly targets: Int32Array;
  readonly extinctions: Levels;
  private level = 0;

  constructor(
    private readonly lakes: Lakes,
    type: LevelType,
  ) {
    const most = lakes.sets.length;
    this.basins = singletons(most);
    this.sources = new Int32Array(most);
    this.targets = new Int32Array(most);
    this.extinctions = allocate(type, most);
  }

  /** Takes the next edges in sorted order: the lakes at their ends, and their weights. */
  add(firsts: Int32Array, seconds: Int32Array, levels: Levels, count: number): void {
    const { lakes, basins, sources, targets, extinctions } = this;
    const { sets } = lakes;
    let { level, passes } = this;
    for (let i = 0; i < count; i++) {
      if (levels[i] !== level) {
        lakes.settle(level);
        level = levels[i];
        lakes.rise(level);
      }
      const one = find(sets, firsts[i]);
      const other = find(sets, seconds[i]);
      if (one === other) continue;
      const lesser = lakes.lesser(one, other, level);
      extinctions[passes] = lakes.measure(lesser, level);
      lakes.link(lesser, one ^ other ^ lesser);
      if (extinctions[passes] === 0) unite(basins, firsts[i], seconds[i]);
      else {
        sources[passes] = firsts[i];
        targets[passes++] = seconds[i];
      }
    }
    this.level = level;
    this.passes = passes;
  }
}

function flood(graph: Topology, weights: Levels, lakeOf: Int32Array, meetings: Meetings): void {
  const edges = sortEdges(graph.candidates(weights, lakeOf), weights);
  const [firsts, seconds] = [new Int32Array(BATCH), new Int32Array(BATCH)];
  const levels = allocate(sampleTypeOf(weights) as LevelType, BATCH);
  for (let start = 0; start < edges.length; start += BATCH) {
    const count = Math.min(BATCH, edges.length - start);
    // In a loop with no branch, the cache misses overlap.
    for (let i = 0; i < count; i++) {
      const edge = edges[start + i];
      firsts[i] = lakeOf[graph.source(edge)];
      seconds[i] = lakeOf[graph.target(edge)];
      levels[i] = weights[edge];
    }
    meetings.add(firsts, seconds, levels, count);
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
