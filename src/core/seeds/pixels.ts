// The seeded cut of an edge map.
import type { EdgeMap } from '../cut/forest.js';
import { GridTopology } from '../graph/grid.js';
import { sortEdges } from '../graph/sort.js';
import { wholeBox } from '../raster/box.js';
import type { Levels } from '../raster/samples.js';
import { Flood } from './flood.js';
import { lostValues, paintRuns, runsOf, seedsOf } from './runs.js';
import { SmallRegions } from './tree.js';

/** The regions of one frame. */
export interface SeededRegions {
  /** By label: the value of its first marker, or 0, and its pixels. */
  markers: Uint32Array;
  areas: Float64Array;
  /** The parts that no marker reaches, and the markers that lie on no pixel of any region. */
  unseeded: number;
  lost: number;
  seeds: number;
}

function edgesInOrder(graph: GridTopology, levels: Levels, gradient?: Levels): Uint32Array {
  const all = new Uint32Array(graph.slots);
  let count = 0;
  graph.forEachEdge((edge) => {
    all[count++] = edge;
  });
  const edges = all.subarray(0, count);
  return sortEdges(gradient ? sortEdges(edges, gradient) : edges, levels);
}

/**
 * A watershed from markers. Edges open in the order of their levels, and then of the gradient; those that tie open
 * together, and the markers share what lies beyond them. With no ties this is the minimum spanning forest rooted in the
 * markers. `values` is 0 where there is no marker, and becomes the labels, which go by their first pixels.
 */
export function cutByMarkers(
  map: EdgeMap,
  gradient: Levels | undefined,
  values: Uint32Array,
  minArea = 1,
): SeededRegions {
  const { shape, connectivity, data: levels, mask } = map;
  const marks = runsOf(values, wholeBox(shape), shape, mask);
  const seeds = seedsOf(marks, shape, connectivity);
  const labels = values.fill(0);
  paintRuns({ ...seeds.runs, value: seeds.ofRun }, shape, wholeBox(shape), labels);

  const graph = new GridTopology(shape, connectivity, mask);
  const order = edgesInOrder(graph, levels, gradient);
  const flood = new Flood(shape, connectivity, labels);
  for (let i = 0; i < order.length; i++) {
    const edge = order[i];
    const next = order[Math.min(i + 1, order.length - 1)];
    flood.open(edge);
    if (next === edge || levels[next] !== levels[edge] || gradient?.[next] !== gradient?.[edge]) flood.spread();
  }
  const seedCount = seeds.values.length - 1;
  let count = seedCount;
  for (let pixel = 0; pixel < labels.length; pixel++) {
    if (labels[pixel] !== 0 || mask?.[pixel] === 0) continue;
    labels[pixel] = ++count;
    flood.startFrom(pixel);
    flood.spread();
  }

  const regions = new SmallRegions(new Float64Array(count + 1), minArea);
  for (let pixel = 0; pixel < labels.length; pixel++) regions.areas[labels[pixel]]++;
  for (let i = 0; minArea > 1 && i < order.length; i++)
    regions.meet(labels[graph.source(order[i])], labels[graph.target(order[i])]);
  const numbers = new Uint32Array(count + 1);
  const owners = [0];
  for (let pixel = 0; pixel < labels.length; pixel++) {
    if (labels[pixel] === 0) continue;
    const owner = regions.ownerOf(labels[pixel]);
    numbers[owner] ||= owners.push(owner) - 1;
    labels[pixel] = numbers[owner];
  }
  return {
    markers: Uint32Array.from(owners, (owner) => seeds.values[owner] ?? 0),
    areas: Float64Array.from(owners, (owner) => owner && regions.areas[owner]),
    unseeded: count - seedCount,
    lost: lostValues(marks, seeds),
    seeds: seedCount,
  };
}
