// `ultrashed/graph`: L. Najman, "On the equivalence between hierarchical segmentations and ultrametric watersheds".
import '../runtime/kernels.js';

export { type Dendrogram, dendrogram, type Hierarchy, saliencyMap } from '../core/graph/bijection.js';
export {
  doubleGraph,
  naturalGradient,
  rangeClosing,
  rangeWatershed,
  strongConnectivity,
} from '../core/graph/connectivity.js';
export type { EdgeList, Graph, Grid } from '../core/graph/graph.js';
export {
  checkSegmentation,
  checkTopologicalWatershed,
  checkUltrametricWatershed,
  type Verdict,
} from '../core/graph/predicates.js';
export { componentTree, connectionValues, crossSection, minima, type Tree } from '../core/graph/sections.js';
export type { Regions } from '../core/graph/sets.js';
export {
  areaFiltering,
  topologicalWatershed,
  ultrametricOpening,
  ultrametricWatershed,
  watershedHierarchy,
} from '../core/graph/watersheds.js';
