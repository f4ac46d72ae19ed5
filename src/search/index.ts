// The public surface of `hilbert-gpu/search`.
export type { IndexOptions } from './checks.js';
export { findNearest } from './find-nearest.js';
export {
  createNeighbours,
  type Neighbours,
  type NeighboursOptions,
  type NeighboursRecord,
} from './gpu/neighbours.js';
export type { NearestOptions } from './job.js';
export type { Rows as NearestResult } from './nearest.js';
export { createIndex, openIndex, type PointIndex } from './point-index.js';
export { searchBox } from './search-box.js';
