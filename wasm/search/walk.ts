// The walk of src/search/walk.ts. A collector starts it, and then takes candidates from `advance` until it is over.
// Breadth first it has no branch on a distance, and queries that lie together share the upper levels.
import { CANDIDATES, HIGH, LOW, SORTED, SPARE, WAITING } from './memory';
import { dims, firstLeaf, next, openNodes, padBound, scanLeaves } from './tree';

/** The most queries in a group. More share more of the descent, but each then tests more nodes. */
const GROUP: usize = 16;
/** A group's nodes reach this far past its first query's bound, so that they serve the next bounds too. */
const REACH: f64 = 1.4;
/** A group's box is no wider than this, in squared units of its reach. */
const WIDTH: f64 = 9;

let queue: usize = 0;
let queueBytes: usize = 0;
let queriesEnd: usize = 0;

/** The queries before `groupEnd` have all points within `reach` under the nodes from `groupHead` to `groupTail`. */
let groupEnd: usize = 0;
let reach: f64 = 0;
let groupHead: usize = 0;
let groupTail: usize = 0;

/** The nodes in the queue that are still to be read. */
let head: usize = 0;
let tail: usize = 0;
/** The bytes of WAITING in use. */
let top: usize = 0;

/** The queue has room for twice `bytes` and 64 more: a group's nodes, and then a query's. */
export function setQueue(address: usize, bytes: usize): void {
  queue = address;
  queueBytes = bytes;
}

export function setQueries(end: usize): void {
  queriesEnd = end;
  groupEnd = 0;
}

/** Bounds the queries from `query` on in LOW and HIGH, while they stay close. Returns the end of that group. */
function boundGroup<T>(query: usize, width: T): usize {
  const stride = dims * sizeof<T>();
  let last = min(queriesEnd, query + GROUP * stride);
  for (let axis: usize = 0; axis < stride; axis += sizeof<T>()) {
    let low = v128.load_splat<T>(query + axis);
    let high = low;
    for (let at = query + stride; at < last; at += stride) {
      const nextLow = v128.pmin<T>(low, v128.load_splat<T>(at + axis));
      const nextHigh = v128.pmax<T>(high, v128.load_splat<T>(at + axis));
      if (v128.extract_lane<T>(v128.sub<T>(nextHigh, nextLow), 0) > width) {
        last = at;
        break;
      }
      low = nextLow;
      high = nextHigh;
    }
    store<T>(axis, v128.extract_lane<T>(low, 0), LOW);
    store<T>(axis, v128.extract_lane<T>(high, 0), HIGH);
  }
  return last;
}

/** Descends to the leaves' parents. */
function openGroup<T>(query: usize, bound: f64): void {
  reach = bound * REACH;
  groupEnd = boundGroup<T>(query, <T>sqrt(reach * WIDTH));
  store<usize>(queue, 0);
  const parents = (firstLeaf - 1) >> 2;
  groupTail = openNodes<T>(LOW, HIGH, padBound<T>(reach), queue, queue + 4, parents, queue + queueBytes);
  groupHead = next;
}

/** Lists the leaves within `bound`. False if they do not fit. Queries like this one may need up to `usual`. */
export function startBreadthFirst<T>(query: usize, bound: f64, usual: f64): bool {
  if (query >= groupEnd || bound > reach) openGroup<T>(query, usual);
  const full = queue + 2 * queueBytes;
  tail = openNodes<T>(query, query, padBound<T>(bound), groupHead, groupTail, firstLeaf, full);
  head = next;
  top = 0;
  if (tail >= full) groupEnd = 0;
  return tail < full;
}

export function startNearestFirst(): void {
  v128.store(WAITING, i32x4.splat(0));
  top = 16;
  head = tail;
}

/** Opens the nearest boxes that wait until one is a leaf, which it queues. False if none within `bound` is left. */
function queueNearestLeaf<T>(query: usize, bound: T): bool {
  const free = queue + 2 * queueBytes + 32;
  while (top > 0) {
    top -= 16;
    if (load<T>(top, WAITING) > bound) continue;
    const node = load<usize>(top, WAITING + 8);
    if (node >= firstLeaf) {
      head = WAITING + top + 8;
      tail = head + 4;
      return true;
    }
    const bottom: usize = top < usize(16 * SORTED) ? 0 : top;
    store<usize>(free, node);
    const end = inline.always(openNodes<T>(query, query, bound, free, free + 4, node + 1, free + 8));
    for (let listed = free + 4; listed < end; listed += 4, top += 16) {
      const child = load<usize>(listed);
      const sum = load<T>(((child - 1) & 3) * sizeof<T>(), SPARE);
      let at = top;
      for (; at > bottom && load<T>(at, WAITING - 16) < sum; at -= 16) {
        store<T>(at, load<T>(at, WAITING - 16), WAITING);
        store<usize>(at, load<usize>(at, WAITING - 8), WAITING + 8);
      }
      store<T>(at, sum, WAITING);
      store<usize>(at, child, WAITING + 8);
    }
  }
  return false;
}

/** Adds to the `count` candidates those that may be within `bound`. It pauses once there are more than `most`. */
export function advance<T>(query: usize, bound: f64, count: i32, most: i32): i32 {
  const padded = padBound<T>(bound);
  const full = CANDIDATES + 4 * most;
  let end = CANDIDATES + 4 * count;
  do {
    end = inline.always(scanLeaves<T>(query, padded, head, tail, end, full));
    head = next;
  } while (top > 0 && end <= full && queueNearestLeaf<T>(query, padded));
  return i32(end - CANDIDATES) >> 2;
}

export function isOver(): bool {
  return head === tail && top === 0;
}
