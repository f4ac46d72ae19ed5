// The public surface of `hilbert-gpu/search`.
export { countWithin, findNearest, findWithin } from './calls.js';
export type { IndexOptions } from './checks.js';
export {
  createNeighbours,
  type Neighbours,
  type NeighboursOptions,
  type NeighboursRecord,
} from './gpu/neighbours.js';
export { createTree, type PointTree, type TreeOptions, type TreeRecord } from './gpu/tree.js';
export type { TreeNearest, TreeNearestOptions, TreeNearestRecord } from './gpu/tree-nearest.js';
export type {
  CountOptions,
  NearestOptions,
  NearestOutputOptions,
  SearchOptions,
  WithinOptions,
} from './job.js';
export {
  createIndex,
  type NearestQueryOptions,
  openIndex,
  type PointIndex,
  type QueryOptions,
} from './point-index.js';
export type { NearestResult, WithinResult } from './rows.js';
export { searchBox } from './search-box.js';
