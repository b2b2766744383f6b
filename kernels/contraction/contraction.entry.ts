// Contracts one tile of an edge map to a small graph, which stands for it in a flooding or a cut of the whole image.
//
//   a tile (tile.ts)    makeKeys ─┬─ contractBasins ───────────────────────────────────────────────┬─ floodTile
//                                 └─ findZones ── findMerges ── contractZones ── labelAtoms ── levelBottoms
//   a list (graph.ts)   sortList ── findMerges ─┬─ contractZones
//                                               └─ paint
export { ATOMS } from './atoms';
export { contractBasins, levelBottoms } from './basins';
export { EXTINCTIONS, floodTile } from './flooding';
export { AREAS, ENDS, edgeCount, ORIGINS, seedCount, setVertices, vertexCount } from './graph';
export { describeEdges, EDGE_TIES, EDGE_WEIGHTS, makeKeys, sortList, TIES, WEIGHTS, zeroKey } from './keys';
export { findMerges, MERGES, mergeCount } from './kruskal';
export { LABELS, labelAtoms, OUTLETS } from './lakes';
export { paint } from './paint';
export { KINDS, setPixels, setStep } from './tile';
export {
  INFLOW_AREAS,
  INFLOW_LEVELS,
  INFLOW_SEEDS,
  INFLOW_VOLUMES,
  inflowCount,
  LAKE_AREAS,
  LAKE_BOTTOMS,
  LAKE_LEVELS,
  LAKE_VOLUMES,
} from './water';
export { contractZones, findZones, UNDOABLE, undoableCount } from './zones';
