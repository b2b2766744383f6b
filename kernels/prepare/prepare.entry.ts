// The preparation of pixels, in f64. Stored maps depend on every bit of it, so the order of operations must not change.
export { reserve, resetArena } from '../memory';
export { toLab } from './lab';
export { smoothColumns, smoothRows } from './smooth';
