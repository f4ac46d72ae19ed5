// The tree's part of `hilbert-gpu/search`.
export { createTree, type PointTree, type TreeOptions, type TreeRecord } from './tree.js';
export type { TreeNearest, TreeNearestOptions, TreeNearestRecord } from './tree-nearest.js';
