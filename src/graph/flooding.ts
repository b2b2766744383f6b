// Watershed hierarchies. Water rises from the minima, edge by edge in sorted order. Where two lakes meet, the lesser by
// some measure dies out, and that measure, its extinction value, is the level at which the hierarchy merges their basins.
// Most edges only add a vertex to a lake, so the union-find and the tree are over lakes, several times fewer than vertices.
import { allocate, type Levels, type LevelType, sampleTypeOf } from '../raster/samples.js';
import { spanningForest } from './kruskal.js';
import { type Saliency, saliencyOf } from './saliency.js';
import { find, labelSets, singletons, unite } from './sets.js';
import { sortEdges } from './sort.js';
import { ListTopology, type Topology } from './topology.js';

/**
 * What orders the merges. `zones` is area as on the doubled graph, where a vertex on no edge of weight 0 is a minimum by
 * itself. `pass` is the altitude at which two lakes meet.
 */
export type Measure = 'area' | 'volume' | 'dynamics' | 'zones' | 'pass';

const TYPES: Partial<Record<Measure, LevelType>> = { area: 'u32', zones: 'u32', volume: 'f64' };

// The fields of a lake.
const AREA = 0;
/** The level of the last edge that it took in. */
const SURFACE = 1;
/** The altitude of its lowest edge or, when flooding by volume, its volume. */
const DEPTH = 2;
/** Its measure just before the water reached the surface. Lakes that meet there pass on the greatest, not the sum. */
const RANK = 3;
const FIELDS = 4;

/** The lakes so far, numbered from 1, and their meetings. The fields of a set of lakes are those of its root. */
class Lakes {
  count = 0;
  meetings = 0;
  readonly sources: Int32Array;
  readonly targets: Int32Array;
  readonly extinctions: Levels;
  private readonly sets: Int32Array;
  private readonly fields: Float64Array;

  constructor(
    most: number,
    private readonly measure: Measure,
    type: LevelType,
  ) {
    this.sources = new Int32Array(most);
    this.targets = new Int32Array(most);
    this.extinctions = allocate(type, most);
    this.sets = new Int32Array(most + 1);
    this.fields = new Float64Array((most + 1) * FIELDS);
  }

  /** A new lake of one vertex. */
  spring(level: number): number {
    const lake = ++this.count;
    this.sets[lake] = -1;
    this.fields[lake * FIELDS + AREA] = 1;
    this.fields[lake * FIELDS + SURFACE] = level;
    this.fields[lake * FIELDS + DEPTH] = this.measure === 'volume' ? 0 : level;
    return lake;
  }

  cover(lake: number, level: number): void {
    this.fields[this.rise(find(this.sets, lake), level) + AREA]++;
  }

  meet(first: number, second: number, level: number): void {
    const { sets, fields, measure } = this;
    const one = find(sets, first);
    const other = find(sets, second);
    if (one === other) return;
    const root = fields[one * FIELDS + AREA] < fields[other * FIELDS + AREA] ? other : one;
    sets[one ^ other ^ root] = root;
    const a = this.rise(root, level);
    const b = this.rise(one ^ other ^ root, level);
    this.sources[this.meetings] = first;
    this.targets[this.meetings] = second;
    this.extinctions[this.meetings++] = Math.min(fields[a + RANK], fields[b + RANK]);
    fields[a + AREA] += fields[b + AREA];
    fields[a + RANK] = Math.max(fields[a + RANK], fields[b + RANK]);
    if (measure === 'volume') fields[a + DEPTH] += fields[b + DEPTH];
    else fields[a + DEPTH] = Math.min(fields[a + DEPTH], fields[b + DEPTH]);
  }

  /** Brings a root's water up to `level`, and gives the index of its fields. */
  private rise(root: number, level: number): number {
    const { fields, measure } = this;
    const at = root * FIELDS;
    if (fields[at + SURFACE] === level) return at;
    if (measure === 'volume')
      fields[at + RANK] = fields[at + DEPTH] += fields[at + AREA] * (level - fields[at + SURFACE]);
    else if (measure === 'dynamics') fields[at + RANK] = level - fields[at + DEPTH];
    else fields[at + RANK] = measure === 'pass' ? level : fields[at + AREA];
    fields[at + SURFACE] = level;
    return at;
  }
}

/** Gives, by vertex, the lake that first covered it. */
function flood(graph: Topology, weights: Levels, lakes: Lakes, doubled: boolean): Int32Array {
  const edges = sortEdges(graph.candidates(weights), weights);
  const lakeOf = new Int32Array(graph.vertices);
  for (let i = 0; i < edges.length; i++) {
    const x = graph.source(edges[i]);
    const y = graph.target(edges[i]);
    const level = weights[edges[i]];
    if (doubled && level > 0) {
      lakeOf[x] ||= lakes.spring(0);
      lakeOf[y] ||= lakes.spring(0);
    }
    const a = lakeOf[x];
    const b = lakeOf[y];
    if (Math.min(a, b) === 0) {
      const lake = a | b || lakes.spring(level);
      lakeOf[x] = lakeOf[y] = lake;
      lakes.cover(lake, level);
    } else if (a !== b) lakes.meet(a, b, level);
  }
  return lakeOf;
}

/** Joins the lakes that met at extinction value 0, on a plateau, into basins, and builds the tree of those. */
function basinSaliency({ count, meetings, sources, targets, extinctions }: Lakes, lakeOf: Int32Array): Saliency {
  const sets = singletons(count + 1);
  for (let i = 0; i < meetings; i++) if (extinctions[i] === 0) unite(sets, sources[i], targets[i]);
  const { labels: basinOf, count: basins } = labelSets(sets);
  let passes = 0;
  for (let i = 0; i < meetings; i++) {
    sources[passes] = basinOf[sources[i]];
    targets[passes] = basinOf[targets[i]];
    extinctions[passes] = extinctions[i];
    passes += +(extinctions[i] > 0);
  }
  for (let vertex = 0; vertex < lakeOf.length; vertex++) lakeOf[vertex] = basinOf[lakeOf[vertex]];
  const tree = spanningForest(new ListTopology(basins + 1, sources.subarray(0, passes), targets), extinctions);
  return { ...saliencyOf(tree), leafOf: lakeOf };
}

/** A watershed hierarchy. Areas are u32, volumes f64, and the rest have the type of the weights. */
export function floodingSaliency(graph: Topology, weights: Levels, measure: Measure): Saliency {
  const doubled = measure === 'zones';
  const type = TYPES[measure] ?? (sampleTypeOf(weights) as LevelType);
  const lakes = new Lakes(doubled ? graph.vertices : graph.vertices >> 1, measure, type);
  return basinSaliency(lakes, flood(graph, weights, lakes, doubled));
}
