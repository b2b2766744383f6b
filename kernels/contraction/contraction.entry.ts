// Contracts one tile of an edge map to a small graph, which stands for it in a flooding or a cut of the whole image.
// The caller describes the tile (tile.ts), makes keys (keys.ts), and calls `contractBasins` or `contractZones`.
export { atomCount, EDGE_KEYS, EDGES, ENDS, edgeCount } from './atoms';
export { BOTTOMS, contractBasins, listShore, SHORE_ATOMS, SHORE_KEYS } from './basins';
export { RANKED, rankKeys, TIES, WEIGHTS, widenKeys, zeroKey } from './keys';
export { mergeCount } from './kruskal';
export { AREAS, LABELS, OUTLETS, seedCount } from './lakes';
export { GAPS, paint, RANKS } from './paint';
export { items } from './sort';
export { KINDS, setPixels, setStep } from './tile';
export { contractZones } from './zones';
