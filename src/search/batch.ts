// The nearest points to many queries, on one thread.
import { fillRow, type Rows } from './nearest.js';
import type { Coordinates } from './sorted.js';
import type { Tree } from './tree.js';

/** What all pieces of a batch share. */
export interface Batch {
  tree: Tree;
  k: number;
  maxDistance: number;
  /** The most queries in a piece. */
  pieceSize: number;
}

/** Gives a function from a piece's queries to its rows, which last until its next call. */
export function openBatch(batch: Batch): (queries: Coordinates) => Rows {
  const { tree, k, pieceSize } = batch;
  const rows = { indices: new Uint32Array(pieceSize * k), distances: new Float64Array(pieceSize * k) };
  return (queries) => {
    for (let row = 0; row * tree.dims < queries.length; row++)
      fillRow(batch, queries, row * tree.dims, rows, row);
    return rows;
  };
}
