// `ultrashed/graph`: L. Najman, "On the equivalence between hierarchical segmentations and ultrametric watersheds".
export { type Dendrogram, dendrogram, type Hierarchy, saliencyMap } from './bijection.js';
export { doubleGraph, naturalGradient, rangeClosing, rangeWatershed, strongConnectivity } from './connectivity.js';
export type { EdgeList, Graph, Grid } from './graph.js';
export { checkSegmentation, checkTopologicalWatershed, checkUltrametricWatershed, type Verdict } from './predicates.js';
export { componentTree, connectionValues, crossSection, minima, type Tree } from './sections.js';
export type { Regions } from './sets.js';
export {
  areaFiltering,
  topologicalWatershed,
  ultrametricOpening,
  ultrametricWatershed,
  watershedHierarchy,
} from './watersheds.js';
