// Contracts one tile of an edge map to a small graph, which stands for it in a flooding or a cut of the whole image.
// The calls go in one of these orders:
//
//   to flood a tile       makeKeys, contractBasins, floodTile
//   to cut a tile         makeKeys, findZones, findMerges, contractZones, labelAtoms
//   to flood its zones    the same, and then levelBottoms, floodTile
//   to cut a graph        sortList, findMerges, contractZones
//   to paint a graph      sortList, findMerges, paint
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
