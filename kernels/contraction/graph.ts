// The graph that the kernel works on: at first the lakes of a tile, or a list that the caller fills in, and after each
// contraction what is left of it. Vertex 0 is the masked pixels, and has no edge. The seeds follow, and then the rest.
import { get, set } from '../memory';
import { MAX_DIRECTIONS, PIXELS } from './tile';

export const MAX_EDGES: u32 = MAX_DIRECTIONS * PIXELS;

/** By vertex, the number of its pixels that the tile owns. */
export const AREAS = memory.data(2 * (PIXELS + 1), 16);
/** By edge, in the order of ties: its two vertices, and what it was before the graph was contracted. */
export const ENDS = memory.data(4 * MAX_EDGES, 16);
export const ORIGINS = memory.data(4 * MAX_EDGES, 16);

export let seedCount: u32 = 0;
/** Vertex 0 included. */
export let vertexCount: u32 = 0;
export let edgeCount: u32 = 0;

export function setVertices(seeds: u32, count: u32): void {
  seedCount = seeds;
  vertexCount = count;
}

export function setEdgeCount(count: u32): void {
  edgeCount = count;
}

/** Makes the edges their own origins. */
export function resetOrigins(): void {
  for (let edge: u32 = 0, end = edgeCount; edge < end; edge++) set<u32>(ORIGINS, edge, edge);
}

export function setEdge(edge: u32, source: u32, target: u32, origin: u32): void {
  set<u32>(ENDS, edge, source | (target << 16));
  set<u32>(ORIGINS, edge, origin);
}

export function sourceOf(edge: u32): u32 {
  return get<u16>(ENDS, 2 * edge);
}

export function targetOf(edge: u32): u32 {
  return get<u16>(ENDS, 2 * edge + 1);
}

export function areaOf(areas: usize, vertex: u32): u32 {
  return get<u16>(areas, vertex);
}

export function setArea(areas: usize, vertex: u32, area: u32): void {
  set<u16>(areas, vertex, <u16>area);
}
