// One tile of an edge map as a small graph: its pixels in atoms, and those edges of its spanning forest that join atoms.
// Arrays that are views of the kernel's memory last until this thread's next call.
import { type Box, pixelCount } from '../../raster/box.js';
import {
  allocate,
  type Levels,
  type LevelType,
  type Samples,
  sampleTypeOf,
  viewSamples,
} from '../../raster/samples.js';
import type { Window } from '../../raster/window.js';
import { allocateLike } from '../kruskal.js';
import { classifyPixels, kernel, typeCode, view } from './kernel.js';
import { ringed, seamNumbering, type Tiling } from './tiling.js';

/** A cut that undoes at most `most` merges, each with `minArea` on both sides. What it cannot divide is one atom. */
export interface Reach {
  most: number;
  minArea: number;
  /** A level below which it undoes nothing, since other tiles have enough merges from there up. */
  floor?: number;
}

/** The kernel's tile, whose maps the caller has filled in. */
export interface OpenTile {
  tiling: Tiling;
  tile: Box;
  type: LevelType;
  /** The type of the map that breaks ties, if there is one. */
  tieType?: LevelType;
  mask?: Window;
}

/** Atom 0 is the masked pixels. */
export interface TileGraph {
  /** For each atom from 1 on that other tiles share, the `seamNumbering` of the pixel that they have in common. */
  seeds: Uint32Array;
  /** By atom. */
  areas: Uint16Array;
  /** By edge, 4 × the raster index of its first pixel + its direction. Rising, so this is the order of ties. */
  places: Uint32Array;
  /** Two atoms for each edge. */
  ends: Uint16Array;
  levels: Levels;
  ties?: Levels;
  /** After a contraction for a cut: the levels of those edges that it can undo, whatever the other tiles hold. */
  undoable?: Float64Array;
}

/** With this reach, the atoms are the flat zones. */
export const ANY_CUT: Reach = { most: Number.POSITIVE_INFINITY, minArea: 1 };

/** In a byte of links, the bits above the four directions say that the edge is above level 0. */
export const ABOVE_ZERO = 4;

export function converted(values: Float64Array, type: LevelType): Levels {
  const levels = allocate(type, values.length);
  levels.set(values);
  return levels;
}

/** Turns rising places in the tile's box into those in the image. */
function placesInImage({ tiling, tile }: OpenTile, local: Int32Array): Uint32Array {
  const box = ringed(tiling, tile);
  const places = new Uint32Array(local.length);
  for (let i = 0, row = 0; i < local.length; row++) {
    const y = box.y + (row % box.height);
    const z = box.z + Math.floor(row / box.height);
    const offset = 4 * ((z * tiling.height + y) * tiling.width + box.x - row * box.width);
    for (const end = 4 * (row + 1) * box.width; i < local.length && local[i] < end; i++) places[i] = local[i] + offset;
  }
  return places;
}

function seedsOnSeams({ tiling, tile }: OpenTile, pixels: Uint16Array): Uint32Array {
  const { x, y, z, width, height } = ringed(tiling, tile);
  const { numberOf } = seamNumbering(tiling);
  const seeds = new Uint32Array(pixels.length);
  for (let i = 0; i < pixels.length; i++) {
    const row = (pixels[i] / width) | 0;
    seeds[i] = numberOf(x + pixels[i] - row * width, y + (row % height), z + ((row / height) | 0));
  }
  return seeds;
}

function openPixels({ tiling, tile, type, tieType, mask }: OpenTile): void {
  classifyPixels(tiling, tile, mask);
  kernel().makeKeys(typeCode(type), typeCode(tieType));
}

/** The graph, and the atoms of the tile's pixels and its ring. */
export interface Contracted {
  graph: TileGraph;
  atoms: Uint16Array;
}

function describeTile(open: OpenTile): Contracted {
  const { tiling, tile, type, tieType } = open;
  const call = kernel();
  const edges = call.edgeCount.value;
  call.describeEdges();
  const graph = {
    seeds: seedsOnSeams(open, view('OUTLETS', 'u16', call.seedCount.value + 1).subarray(1)),
    areas: view('AREAS', 'u16', call.vertexCount.value),
    places: placesInImage(open, view('ORIGINS', 'i32', edges)),
    ends: view('ENDS', 'u16', 2 * edges),
    levels: converted(view('EDGE_WEIGHTS', 'f64', edges), type),
    ...(tieType && { ties: converted(view('EDGE_TIES', 'f64', edges), tieType) }),
  };
  return { graph, atoms: view('LABELS', 'u16', pixelCount(ringed(tiling, tile))) };
}

function contractZones({ most, minArea, floor = 0 }: Reach): Pick<TileGraph, 'undoable'> {
  kernel().contractZones(Math.min(most, 2 ** 30), Math.min(minArea, 2 ** 30), floor);
  return { undoable: view('UNDOABLE', 'f64', kernel().undoableCount.value) };
}

/** The `shore` is what a flooding by area or volume needs. */
export function contractToBasins(open: OpenTile, shore: boolean): Contracted {
  openPixels(open);
  kernel().contractBasins(shore);
  return describeTile(open);
}

function markLinks(links: Uint8Array): void {
  const call = kernel();
  const [merges, places] = [
    view('MERGES', 'i32', 2 * call.mergeCount.value),
    view('ORIGINS', 'i32', call.edgeCount.value),
  ];
  const zeroKey = call.zeroKey.value;
  for (let i = 0; i < merges.length; i += 2) {
    const place = places[merges[i]];
    links[place >> 2] |= (1 | (+(merges[i + 1] > zeroKey) << ABOVE_ZERO)) << (place & 3);
  }
}

/** Each of `links`, which are by pixel with the ring, gets a bit for each direction in which the forest has an edge. */
export function contractToZones(open: OpenTile, reach: Reach, links?: Uint8Array): Contracted {
  const call = kernel();
  openPixels(open);
  call.findZones(!links);
  call.findMerges();
  if (links) markLinks(links);
  const found = contractZones(reach);
  call.labelAtoms();
  const { graph, atoms } = describeTile(open);
  return { graph: { ...graph, ...found }, atoms };
}

export function gathered<Values extends Levels>(values: Values, indices: Int32Array | Uint32Array): Values {
  const some = allocateLike(values, indices.length);
  for (let i = 0; i < indices.length; i++) some[i] = values[indices[i]];
  return some;
}

/** What the kernel has left of a graph. */
export function remainderOf({ seeds, places, levels, ties }: TileGraph): TileGraph {
  const origins = view('ORIGINS', 'i32', kernel().edgeCount.value);
  return {
    seeds,
    areas: view('AREAS', 'u16', kernel().vertexCount.value),
    places: gathered(places, origins),
    ends: view('ENDS', 'u16', 2 * origins.length),
    levels: gathered(levels, origins),
    ...(ties && { ties: gathered(ties, origins) }),
  };
}

/** Gives the kernel a graph and finds its merges. Each of `parts` adds its edges. */
export function mergeList(
  graph: Pick<TileGraph, 'seeds' | 'areas'>,
  parts: Pick<TileGraph, 'ends' | 'levels' | 'ties'>[],
): void {
  const call = kernel();
  const [type, tieType] = [parts[0].levels, parts[0].ties].map(
    (values) => values && (sampleTypeOf(values) as LevelType),
  );
  call.setVertices(graph.seeds.length, graph.areas.length);
  view('AREAS', 'u16', graph.areas.length).set(graph.areas);
  let edges = 0;
  for (const { ends, levels, ties } of parts) {
    const end = edges + levels.length;
    view('ENDS', 'u16', 2 * end).set(ends, 2 * edges);
    view('WEIGHTS', type as LevelType, end).set(levels, edges);
    if (ties && tieType) view('TIES', tieType, end).set(ties, edges);
    edges = end;
  }
  call.sortList(edges, typeCode(type), typeCode(tieType));
  call.findMerges();
}

/** Contracts a graph further. The `atoms` are by atom of the one given. */
export function contractGraph(graph: TileGraph, reach: Reach): Contracted {
  mergeList(graph, [graph]);
  const found = contractZones(reach);
  return { graph: { ...remainderOf(graph), ...found }, atoms: view('ATOMS', 'u16', graph.areas.length) };
}

/** A copy whose arrays share one buffer, which is quick to move between threads and to free. */
export function inOneBuffer<Graph extends TileGraph>(graph: Graph): Graph {
  const arrays = Object.entries(graph) as [string, Samples][];
  const room = ({ byteLength }: Samples): number => 8 * Math.ceil(byteLength / 8);
  const buffer = new ArrayBuffer(arrays.reduce((sum, [, array]) => sum + room(array), 0));
  let offset = 0;
  const copies = arrays.map(([name, array]) => {
    const copy = viewSamples(sampleTypeOf(array), buffer, offset, array.length);
    copy.set(array);
    offset += room(array);
    return [name, copy];
  });
  return Object.fromEntries(copies);
}
