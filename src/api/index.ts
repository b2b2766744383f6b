// `ultrashed`: functions over values, from an image to its regions and their files.

export type { ImageReport, Report } from '../batch/report.js';
export { InputError, UsageError } from '../core/errors.js';
export type { Connectivity, Metric } from '../core/raster/grid.js';
export { constrainedConnectivity } from './constrained-connectivity.js';
export { cut } from './cut.js';
export { hierarchy } from './hierarchy.js';
export { runJob } from './job.js';
export { measure } from './measure.js';
export { open, openResult } from './open.js';
export { read } from './read.js';
export { save } from './save.js';
export type {
  ConstrainedConnectivityOptions,
  CutOptions,
  EdgeMap,
  Hierarchy,
  HierarchyOptions,
  Image,
  JobDescription,
  Pixels,
  Raster,
  Regions,
  Row,
  SaveOptions,
  UltrametricWatersheds,
} from './types.js';
