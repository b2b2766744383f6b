export type { Connectivity, Metric } from '../core/raster/grid.js';
export { constrainedConnectivity } from './constrained-connectivity.js';
export type { ConstrainedConnectivityOptions, EdgeMap, Raster, UltrametricWatersheds } from './types.js';
