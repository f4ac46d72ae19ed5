// The index as users hold it: checks around the searches of one tree.
import { checkChoice, checkInteger, isList, show } from '../base/checks.js';
import { checkOptions, warnOfTypos, warnOnce } from '../base/options.js';
import type { Points } from '../points/layout.js';
import { ONE_THREAD, runSync } from '../threads/steps.js';
import { HEADER_BYTES, seal, unseal } from './bytes.js';
import { checkDistance, checkFloats, INDEX_OPTIONS, type IndexOptions, viewPositions } from './checks.js';
import { curveOrder } from './curve-order.js';
import type { Hits } from './hits.js';
import type { PointFilter } from './nearest.js';
import { Searcher } from './searcher.js';
import { finitePart, floatSize, floatView, viewSorted } from './sorted.js';
import { type Tree, treeSteps } from './tree.js';

export interface QueryOptions {
  /** Takes a point's input index. A point for which it returns a falsy value is left out. */
  filter?: PointFilter;
}

export interface NearestQueryOptions extends QueryOptions {
  /** Points farther than this are left out. */
  maxDistance?: number;
  /** Receives the distance of each point of the answer, and then `Infinity` up to `k`. It must have room for the answer. */
  distances?: Float32Array | Float64Array;
}

/**
 * Every answer is a new array of input indices. Distances are Euclidean, in f64. A position of the wrong length or that
 * is not finite, a negative radius, and a `min` above `max` each throw.
 */
export interface PointIndex {
  readonly dims: number;
  /** The points that it was given, those that `invalid: 'last'` left out included. */
  readonly count: number;
  /** The index's own memory, to save or post, and give to `openIndex`. Do not write to it. */
  readonly bytes: Uint8Array;
  /** The `k` nearest points (default 1), or as many as there are: nearest first, and of equals the lower index. */
  nearest(position: ArrayLike<number>, k?: number, options?: NearestQueryOptions): Uint32Array;
  /** The points at a distance of `radius` or less, in any order. */
  within(position: ArrayLike<number>, radius: number, options?: QueryOptions): Uint32Array;
  /** The points in a box, ends included, in any order. An end may be infinite. */
  inBox(min: ArrayLike<number>, max: ArrayLike<number>, options?: QueryOptions): Uint32Array;
}

const NEAREST_OPTIONS = ['maxDistance', 'filter', 'distances'];
const QUERY_OPTIONS = ['filter'];

function readPosition(name: string, value: unknown, target: Float64Array, mustBeFinite: boolean): void {
  const dims = target.length;
  if (!isList(value)) throw new TypeError(`${name} must be an array of ${dims} numbers, got ${show(value)}`);
  if (value.length !== dims) throw new RangeError(`${name} has length ${value.length}, expected ${dims}`);
  for (let axis = 0; axis < dims; axis++) {
    const number = value[axis];
    if (typeof number !== 'number' || (mustBeFinite ? !Number.isFinite(number) : Number.isNaN(number))) {
      const Fault = typeof number === 'number' ? RangeError : TypeError;
      throw new Fault(
        `${name}[${axis}] must be a ${mustBeFinite ? 'finite ' : ''}number, got ${show(number)}`,
      );
    }
    target[axis] = number;
  }
}

function checkFilter(filter: unknown): PointFilter | undefined {
  if (filter === undefined || typeof filter === 'function') return filter as PointFilter | undefined;
  throw new TypeError(`filter must be a function of a point's index, got ${show(filter)}`);
}

/** Other libraries take a filter as a last argument. */
function warnOfFunction(call: string, argument: unknown): void {
  if (typeof argument === 'function')
    warnOnce(`${call} ignores a function as an argument; pass it as { filter }`);
}

/** For the calls that once ignored this argument, and so must accept anything. */
function filterIn(call: string, options: QueryOptions | undefined): PointFilter | undefined {
  warnOfFunction(call, options);
  if (typeof options !== 'object' || options === null) return undefined;
  warnOfTypos(call, options, QUERY_OPTIONS);
  return isList(options) ? undefined : checkFilter(options.filter);
}

function copyDistances({ distances, length }: Hits, k: number, target: Float32Array | Float64Array): void {
  if (target.length < length) {
    throw new RangeError(`distances has length ${target.length}, and the answer has ${length} points`);
  }
  for (let i = 0; i < Math.min(k, target.length); i++) target[i] = i < length ? distances[i] : Infinity;
}

/** Its public fields are all that a structured clone keeps, and all that `openIndex` needs. */
export class TreeIndex implements PointIndex {
  readonly dims: number;
  readonly count: number;
  readonly bytes: Uint8Array;
  readonly #tree: Tree;
  /** Absent during a search, so that a filter which searches too gets one of its own. */
  #idle?: Searcher;

  constructor(bytes: Uint8Array, tree: Tree, count: number) {
    this.dims = tree.dims;
    this.count = count;
    this.bytes = bytes;
    this.#tree = tree;
  }

  static treeOf(index: TreeIndex): Tree {
    if (index.bytes.length > 0) return index.#tree;
    throw new Error("this index's bytes were transferred; to keep using it, post it with no transfer list");
  }

  nearest(
    position: ArrayLike<number>,
    k: number = 1,
    options?: NearestQueryOptions,
    extra?: unknown,
  ): Uint32Array {
    if (typeof options === 'function') throw new TypeError('nearest takes a function as { filter }');
    if (options !== undefined) checkOptions('nearest', options, NEAREST_OPTIONS);
    warnOfFunction('nearest', extra);
    const maxDistance = checkDistance('maxDistance', options?.maxDistance ?? Infinity);
    const distances =
      options?.distances === undefined ? undefined : checkFloats('distances', options.distances);
    if (k !== Infinity) checkInteger('k', k, 1);
    const searcher = this.#start();
    readPosition('position', position, searcher.query.position, true);
    searcher.nearest.find(searcher.walk, k, maxDistance, checkFilter(options?.filter));
    if (distances) copyDistances(searcher.hits, k, distances);
    return this.#finish(searcher);
  }

  within(position: ArrayLike<number>, radius: number, options?: QueryOptions): Uint32Array {
    const searcher = this.#start();
    readPosition('position', position, searcher.query.position, true);
    searcher.ball.find(searcher.walk, checkDistance('radius', radius), false);
    return this.#finish(searcher, filterIn('within', options));
  }

  inBox(min: ArrayLike<number>, max: ArrayLike<number>, options?: QueryOptions): Uint32Array {
    const searcher = this.#start();
    const { box } = searcher;
    readPosition('min', min, box.min, false);
    readPosition('max', max, box.max, false);
    for (let axis = 0; axis < this.dims; axis++) {
      if (box.min[axis] > box.max[axis]) {
        throw new RangeError(
          `min[${axis}] is ${box.min[axis]}, which is above max[${axis}], ${box.max[axis]}`,
        );
      }
    }
    searcher.walk.run(box);
    return this.#finish(searcher, filterIn('inBox', options));
  }

  #start(): Searcher {
    const tree = TreeIndex.treeOf(this);
    const searcher = this.#idle ?? new Searcher(tree);
    this.#idle = undefined;
    return searcher;
  }

  /** The hits that pass `filter`, in a new array. */
  #finish(searcher: Searcher, filter?: PointFilter): Uint32Array {
    const { hits } = searcher;
    const { indices } = hits;
    let { length } = hits;
    if (filter) {
      length = 0;
      for (let i = 0; i < hits.length; i++) if (filter(indices[i])) indices[length++] = indices[i];
    }
    hits.clear();
    this.#idle = searcher;
    if (length > 32) return indices.slice(0, length);
    // For a short answer, `slice` would be a good part of the time.
    const answer = new Uint32Array(length);
    for (let i = 0; i < length; i++) answer[i] = indices[i];
    return answer;
  }
}

/**
 * Indexes a copy of the positions, for exact searches on the CPU. Every kind of array holds positions. It throws for a
 * point that is not finite, unless `invalid` is `'last'`.
 */
export function createIndex(positions: Points, options: IndexOptions = {}): PointIndex {
  checkOptions('createIndex', options, INDEX_OPTIONS);
  const invalid = checkChoice('invalid', options.invalid, ['throw', 'last'] as const);
  const view = viewPositions(positions, options);
  const order = finitePart(view, runSync(curveOrder(view, ONE_THREAD)), invalid);
  const [dims, count, size] = [view.dims, order.length, floatSize(view)];
  const buffer = new ArrayBuffer(HEADER_BYTES + count * (dims * size + 4));
  const sorted = viewSorted(buffer, HEADER_BYTES, { dims, count }, size);
  sorted.order.set(order);
  const tree = runSync(treeSteps(sorted, ONE_THREAD, floatView(view)));
  return new TreeIndex(seal(sorted, view.count), tree, view.count);
}

/**
 * Opens an index from its `bytes`, or from what arrives when one is posted. It copies the bytes unless they are on a
 * `SharedArrayBuffer`, and throws a `RangeError` if they are cut short, altered or of a later version.
 */
export function openIndex(saved: Uint8Array | ArrayBufferLike | { bytes: Uint8Array }): PointIndex {
  const isPosted = show(saved) === 'Object' && 'bytes' in saved;
  const { bytes, sorted, count } = unseal(isPosted ? saved.bytes : saved);
  return new TreeIndex(bytes, runSync(treeSteps(sorted, ONE_THREAD)), count);
}
