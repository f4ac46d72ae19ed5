// The search of a block of queries, which any thread can do.
import type { PointView } from '../points/layout.js';
import type { Task } from '../threads/steps.js';
import { openKernels } from './kernels.js';
import { copyToSlot, type RowSlots } from './row-slots.js';
import { Searcher } from './searcher.js';
import { type Coordinates, floatSize, floatType, gather } from './sorted.js';
import type { Tree } from './tree.js';

export interface SearchBatch {
  tree: Tree;
  /** The positions to search from, in floats. Without them, the tree's own points. */
  queries?: PointView;
  /** The input indices of the finite queries, in an order that keeps near ones together. */
  order: Uint32Array;
  /** The points in a row, at most those of the tree; or 0 for all within the radius. */
  k: number;
  radius: number;
  hasDistances: boolean;
  /** A block with more entries than this only counts them. */
  maxEntries: number;
  /** The most distinct queries in a block. */
  blockSize: number;
  /** The place in the order at which each block starts, and then the order's length. */
  blockStarts: Uint32Array;
  /** Whether a block's rows must outlast the search of the next. */
  copiesRows: boolean;
  /** Where such rows go if they can, in place of new arrays. */
  slots?: RowSlots;
}

/** A block's rows. Queries that coincide, which lie side by side in the order, share one. */
export interface BlockRows {
  /** Row `i` answers the queries at the places from `starts[i]` to `starts[i + 1]` of the order. */
  starts: Uint32Array;
  lengths: Uint32Array;
  /** Whether the entries are there. */
  isWhole: boolean;
  /** One row after another. */
  indices: Uint32Array;
  distances: Float64Array;
  /** The slot that holds the entries, if one does. */
  slot?: number;
}

/** Packs a block's distinct queries into `positions`, and returns their `starts`. */
function readQueries(batch: SearchBatch, block: number, positions: Coordinates): Uint32Array {
  const { tree, queries, order, blockSize, blockStarts } = batch;
  const { dims } = tree;
  const first = blockStarts[block];
  // Any more queries of the block coincide with the last of these.
  const end = Math.min(first + blockSize, order.length);
  if (queries) gather(queries, order.subarray(first, end), positions);
  else positions.set(tree.points.subarray(first * dims, end * dims));

  const starts = new Uint32Array(end - first + 1);
  let rows = 0;
  for (let place = first, at = 0; place < end; place++, at += dims) {
    let axis = 0;
    if (rows > 0) while (axis < dims && positions[at + axis] === positions[(rows - 1) * dims + axis]) axis++;
    if (axis === dims) continue;
    if (rows * dims < at)
      for (axis = 0; axis < dims; axis++) positions[rows * dims + axis] = positions[at + axis];
    starts[rows++] = place;
  }
  starts[rows] = blockStarts[block + 1];
  return starts.subarray(0, rows + 1);
}

/** Adds the row of the query that starts at `positions[at]` to the searcher's hits, and returns its length. */
function searchOne(
  { k, radius, hasDistances }: SearchBatch,
  searcher: Searcher,
  positions: Coordinates,
  at: number,
): number {
  const { query, hits, walk } = searcher;
  for (let axis = 0; axis < query.position.length; axis++) query.position[axis] = positions[at + axis];
  const before = hits.length;
  if (k > 0) searcher.nearest.find(walk, k, radius);
  else searcher.ball.find(walk, radius, hasDistances);
  return hits.length - before;
}

export const SEARCH_BLOCK: Task<SearchBatch, BlockRows> = {
  name: 'searchBlock',
  open(batch) {
    const { tree, queries, order, hasDistances, maxEntries, blockSize, copiesRows, slots } = batch;
    const size = Math.max(tree.points.BYTES_PER_ELEMENT, queries ? floatSize(queries) : 0);
    // The kernels' copy of the tree costs about as much as one plain query for every 256 points.
    const kernels = order.length > 64 + tree.count / 256 ? openKernels(batch, size) : undefined;
    const positions = kernels?.queries ?? new (floatType(size))(blockSize * tree.dims);
    const lengths = kernels?.lengths ?? new Uint32Array(blockSize);
    const searcher = new Searcher(tree);
    const { hits } = searcher;
    const take = copiesRows ? 'slice' : 'subarray';
    return (block) => {
      const starts = readQueries(batch, block, positions);
      const rows = starts.length - 1;
      let isWhole = true;
      hits.length = 0;
      for (let row = 0; row < rows; row++) {
        if (kernels) row = kernels.search(row, rows, hits);
        if (row < rows) lengths[row] = searchOne(batch, searcher, positions, row * tree.dims);
        isWhole &&= hits.length <= maxEntries;
        if (!isWhole) hits.length = 0;
      }
      const entries = (slots && copyToSlot(slots, hits, hasDistances)) ?? {
        indices: hits.indices[take](0, hits.length),
        distances: hits.distances[take](0, hasDistances ? hits.length : 0),
      };
      return { isWhole, starts, lengths: lengths[take](0, rows), ...entries };
    };
  },
};
