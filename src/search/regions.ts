// The points in a ball or in a box. The walk is breadth first, and every candidate is written while only a hit
// moves the end of its list on. So no branch waits for a distance, and the cache misses of a level overlap.
import { MAX_DIMS } from '../curve/shape.js';
import { limitOf, lowestBit, measureBoxes, measurePoints, query, scaleFor } from './measure.js';
import { FAN, LEAF, MAX_LEVELS, type Tree } from './tree.js';

/** The corners of the box that is being searched, as `query` is the centre of the ball. */
export const boxMin: Float64Array = new Float64Array(MAX_DIMS);
export const boxMax: Float64Array = new Float64Array(MAX_DIMS);

/** Each method takes the nodes of `queue` from `head` to `end`, appends to a list, and returns its new end. */
interface Region {
  /** Appends to `queue` the children that may hold a hit. Their level has `count` nodes from `first` on. */
  keepChildren(
    tree: Tree,
    queue: Int32Array,
    head: number,
    end: number,
    first: number,
    count: number,
    tail: number,
  ): number;
  /** Appends to `hits` the input indices of the leaves' points in the region. */
  keepPoints(
    tree: Tree,
    queue: Int32Array,
    head: number,
    end: number,
    hits: Uint32Array,
    length: number,
  ): number;
}

/** `reach` is the radius, and a little for rounding. */
const ball = { limit: 0.5, scale: 0.5, reach: 0.5 };

const BALL: Region = {
  keepChildren(tree, queue, head, end, first, count, tail) {
    for (; head < end; head++) {
      const child = queue[head] * FAN;
      let near = measureBoxes(tree, first + child, Math.min(FAN, count - child), ball.limit, ball.scale);
      for (; near !== 0; near &= near - 1) queue[tail++] = child + lowestBit(near);
    }
    return tail;
  },
  keepPoints(tree, queue, head, end, hits, length) {
    for (; head < end; head++) {
      const start = queue[head] * LEAF;
      let near = measurePoints(tree, start, Math.min(LEAF, tree.count - start), ball.limit, ball.scale);
      for (; near !== 0; near &= near - 1) hits[length++] = tree.order[start + lowestBit(near)];
    }
    return length;
  },
};

/** The same in the plane at a scale of 1, with the sums written out, and boxes tested against a square. */
const DISC: Region = {
  keepChildren({ boxes }, queue, head, end, first, count, tail) {
    const x = query[0];
    const y = query[1];
    const { reach } = ball;
    for (; head < end; head++) {
      let child = queue[head] * FAN;
      const last = Math.min(child + FAN, count);
      for (let at = (first + child) << 2; child < last; child++, at += 4) {
        queue[tail] = child;
        tail +=
          +(boxes[at] - x <= reach) &
          +(x - boxes[at + 2] <= reach) &
          +(boxes[at + 1] - y <= reach) &
          +(y - boxes[at + 3] <= reach);
      }
    }
    return tail;
  },
  keepPoints({ count, points, order }, queue, head, end, hits, length) {
    const x = query[0];
    const y = query[1];
    const { limit } = ball;
    for (; head < end; head++) {
      let place = queue[head] * LEAF;
      for (const last = Math.min(place + LEAF, count); place < last; place++) {
        const dx = points[2 * place] - x;
        const dy = points[2 * place + 1] - y;
        hits[length] = order[place];
        length += +(dx * dx + dy * dy <= limit);
      }
    }
    return length;
  },
};

const BOX: Region = {
  keepChildren({ dims, boxes }, queue, head, end, first, count, tail) {
    const min = boxMin;
    const max = boxMax;
    for (; head < end; head++) {
      let child = queue[head] * FAN;
      const last = Math.min(child + FAN, count);
      for (let at = 2 * dims * (first + child); child < last; child++, at += 2 * dims) {
        let meets = 1;
        for (let axis = 0; axis < dims; axis++) {
          meets &= +(boxes[at + axis] <= max[axis]) & +(boxes[at + dims + axis] >= min[axis]);
        }
        queue[tail] = child;
        tail += meets;
      }
    }
    return tail;
  },
  keepPoints({ dims, count, points, order, boxes }, queue, head, end, hits, length) {
    for (; head < end; head++) {
      const leaf = queue[head];
      const start = leaf * LEAF;
      const size = Math.min(LEAF, count - start);
      let inside = (1 << size) - 1;
      for (let axis = 0; axis < dims; axis++) {
        const min = boxMin[axis];
        const max = boxMax[axis];
        if (boxes[2 * leaf * dims + axis] >= min && boxes[(2 * leaf + 1) * dims + axis] <= max) continue;
        for (let i = 0, at = start * dims + axis; i < size; i++, at += dims) {
          inside &= ~((+(points[at] < min) | +(points[at] > max)) << i);
        }
      }
      for (let i = 0; i < size; i++) {
        hits[length] = order[start + i];
        length += (inside >> i) & 1;
      }
    }
    return length;
  },
};

/** The most nodes of one level that are opened together. */
const BATCH = 16;
const queue = new Int32Array(MAX_LEVELS * BATCH * FAN + 1);
const kept = new Uint32Array(1 << 14);

/** Holds the answer while it grows. A long one goes with its search. */
let hits: Uint32Array = kept;
let length = 0;

function collectLeaves(tree: Tree, region: Region, head: number, end: number): void {
  const { dims, count, points, order } = tree;
  if (length + LEAF * (end - head) >= hits.length) {
    const larger = new Uint32Array(2 * hits.length);
    larger.set(hits);
    hits = larger;
  }
  // Reads from both ends of each leaf go ahead in a short loop, in which their cache misses overlap.
  for (let i = head; i < end; i++) {
    const first = queue[i] * LEAF;
    const last = Math.min(first + LEAF, count) - 1;
    hits[length] = order[first] ^ order[last] ^ +(points[first * dims] < points[last * dims]);
  }
  length = region.keepPoints(tree, queue, head, end, hits, length);
}

function collect(tree: Tree, region: Region, level: number, head: number, end: number): void {
  const first = tree.levels[level - 1];
  const count = tree.levels[level] - first;
  for (; head < end; head += BATCH) {
    const tail = region.keepChildren(tree, queue, head, Math.min(head + BATCH, end), first, count, end);
    if (level > 1) collect(tree, region, level - 1, end, tail);
    else collectLeaves(tree, region, end, tail);
  }
}

function indicesIn(tree: Tree, region: Region): Uint32Array {
  length = 0;
  // The few nodes near the root cost less to open together than to test.
  const { levels } = tree;
  let level = levels.length - 2;
  while (level > 1 && levels[level] - levels[level - 1] <= FAN) level--;
  const nodes = levels[level + 1] - levels[level];
  for (let node = 0; node < nodes; node++) queue[node] = node;
  collect(tree, region, level, 0, nodes);
  const found = hits;
  hits = kept;
  if (length > 32) return found.slice(0, length);
  // For a short answer, `slice` would be a good part of the time.
  const answer = new Uint32Array(length);
  for (let i = 0; i < answer.length; i++) answer[i] = found[i];
  return answer;
}

/** The input indices of the points within `radius` of `query`. */
export function indicesWithin(tree: Tree, radius: number): Uint32Array {
  ball.scale = scaleFor(radius);
  ball.reach = radius * (1 + 2 * Number.EPSILON);
  ball.limit = limitOf(radius * ball.scale);
  return indicesIn(tree, ball.scale === 1 && tree.dims === 2 ? DISC : BALL);
}

/** The input indices of the points from `boxMin` to `boxMax`, ends included. */
export function indicesInBox(tree: Tree): Uint32Array {
  return indicesIn(tree, BOX);
}
