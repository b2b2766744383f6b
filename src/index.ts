export { constrainedConnectivity } from './library/constrained-connectivity.js';
export type { ConstrainedConnectivityOptions, EdgeMap, Raster, UltrametricWatersheds } from './library/types.js';
export type { Connectivity, Metric } from './raster/grid.js';
