// The walk of src/search/walk.ts. A collector starts it, and then takes candidates from `advance` until it is over.
// Breadth first it has no branch on a distance, and a group of queries that lie together shares one descent.
import { CANDIDATES, HIGH, LOW, SORTED, SPARE, WAITING } from './memory';
import { listBoxes, listChildren, listPoints, padBound } from './scan';
import { copyBox, dims, firstLeaf, startOf } from './tree';

/** The most queries in a group. More share the cost of the descent, but each then tests more leaves. */
const GROUP: usize = 32;
/** A group's box is no wider than this, in squared units of its reach. */
const WIDTH: f64 = 9;

let queue: usize = 0;
let queueBytes: usize = 0;
let groupBoxes: usize = 0;
let queriesEnd: usize = 0;

/** The queries before `groupEnd` have all points within `reach` in the group's leaves. */
let groupEnd: usize = 0;
let reach: f64 = 0;
/** Where each of those leaves starts in the tree. Their boxes are packed in fours, as a node's children are. */
let groupStarts: usize = 0;
let groupBoxesEnd: usize = 0;

/** The group's leaves that a breadth-first walk has still to read. */
let head: usize = 0;
let tail: usize = 0;
/** The bytes of WAITING that a nearest-first walk has in use. */
let top: usize = 0;

/** The queue has room for twice `bytes` and 64 more, and `boxes` for a box to each 4 of those bytes and 8 more. */
export function setQueue(address: usize, bytes: usize, boxes: usize): void {
  queue = address;
  queueBytes = bytes;
  groupBoxes = boxes;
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

/** Finds the leaves within `reach` of a group. False if they do not fit in the queue. */
function openGroup<T>(query: usize): bool {
  groupEnd = 0;
  const last = boundGroup<T>(query, <T>sqrt(reach * WIDTH));
  const bound = padBound<T>(reach);
  const full = queue + queueBytes;
  let at = queue;
  let end = queue + 4;
  store<usize>(at, 0);
  // Nodes come in rising order, so the leaves come last.
  for (; at < end && load<usize>(at) < firstLeaf; at += 4) {
    end = inline.always(listChildren<T>(load<usize>(at), LOW, HIGH, bound, end));
    if (end >= full) return false;
  }
  groupStarts = at;
  let record = groupBoxes;
  const bytes = dims * 8 * sizeof<T>();
  for (; at < end; at += 16, record += bytes) {
    for (let lane: usize = 0; lane < 4; lane++) {
      const entry = at + 4 * lane;
      if (entry < end) inline.always(copyBox<T>(load<usize>(entry), record + lane * sizeof<T>()));
      else store<T>(record + lane * sizeof<T>(), <T>NaN);
      store<usize>(entry, startOf(load<usize>(entry)));
    }
  }
  groupBoxesEnd = record;
  groupEnd = last;
  return true;
}

/** Lists the leaves within `bound`. A new group reaches to `wider`, to serve the next queries too. False if it fails. */
export function startBreadthFirst<T>(query: usize, bound: f64, wider: f64): bool {
  if (query >= groupEnd || bound > reach) {
    reach = wider;
    if (!openGroup<T>(query)) return false;
  }
  head = queue + queueBytes + 32;
  tail = inline.always(listBoxes<T>(query, padBound<T>(bound), groupBoxes, groupBoxesEnd, head));
  top = 0;
  return true;
}

export function startNearestFirst(): void {
  v128.store(WAITING, i32x4.splat(0));
  top = 16;
  head = tail;
}

/** Adds the children of `node` that are within `bound` to the boxes that wait, with the nearest on top. */
function openNode<T>(node: usize, query: usize, bound: T): void {
  const children = queue + queueBytes + 32;
  const end = inline.always(listChildren<T>(node, query, query, bound, children));
  const bottom: usize = top < usize(16 * SORTED) ? 0 : top;
  let last = top;
  for (let listed = children; listed < end; listed += 4, last += 16) {
    const child = load<usize>(listed);
    const sum = load<T>(((child - 1) & 3) * sizeof<T>(), SPARE);
    let at = last;
    for (; at > bottom && load<T>(at, WAITING - 16) < sum; at -= 16) {
      store<T>(at, load<T>(at, WAITING - 16), WAITING);
      store<usize>(at, load<usize>(at, WAITING - 8), WAITING + 8);
    }
    store<T>(at, sum, WAITING);
    store<usize>(at, child, WAITING + 8);
  }
  top = last;
}

/** Adds to the `count` candidates those that may be within `bound`. It pauses once there are more than `most`. */
export function advance<T>(query: usize, bound: f64, count: i32, most: i32): i32 {
  const padded = padBound<T>(bound);
  const full = CANDIDATES + 4 * most;
  let end = CANDIDATES + 4 * count;
  let at = head;
  for (const last = tail, starts = groupStarts; at < last; ) {
    end = inline.always(listPoints<T>(load<usize>(starts + 4 * load<usize>(at)), query, padded, end));
    at += 4;
    if (end > full) break;
  }
  head = at;
  while (top > 0 && end <= full) {
    top -= 16;
    if (load<T>(top, WAITING) > padded) continue;
    const node = load<usize>(top, WAITING + 8);
    if (node < firstLeaf) openNode<T>(node, query, padded);
    else end = listPoints<T>(startOf(node), query, padded, end);
  }
  return i32(end - CANDIDATES) >> 2;
}

export function isOver(): bool {
  return head === tail && top === 0;
}
