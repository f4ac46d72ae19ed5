// The nearest points to many queries, on one thread.
import { fillRow, type Rows } from './nearest.js';
import { openSimd } from './simd.js';
import type { Coordinates } from './sorted.js';
import type { Tree } from './tree.js';

/** What all pieces of a batch share. */
export interface Batch {
  tree: Tree;
  k: number;
  maxDistance: number;
  /** The most queries in a piece. */
  pieceSize: number;
  /** The bytes of a float that holds the coordinates of both the points and the queries. */
  size: number;
  /** The queries in all. */
  count: number;
}

/** From a piece's queries to its rows, which last until the next call. */
export type Search = (queries: Coordinates) => Rows;

export function openBatch(batch: Batch): Search {
  // The kernels' copy of the tree costs about as much as one plain query for every 256 points.
  const simd = batch.count > 64 + batch.tree.count / 256 && openSimd(batch);
  if (simd) return simd;
  const { tree, k, pieceSize } = batch;
  const rows = { indices: new Uint32Array(pieceSize * k), distances: new Float64Array(pieceSize * k) };
  return (queries) => {
    for (let row = 0; row * tree.dims < queries.length; row++)
      fillRow(batch, queries, row * tree.dims, rows, row);
    return rows;
  };
}
