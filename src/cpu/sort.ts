// A stable radix sort from the top bits down, in place. It splits the records into spans that fit the cache,
// most often in one round, and sorts each such leaf there.
import { differingBits, type Records, type Span } from './records.js';
import { scalarSortKernels } from './scalar-sort.js';
import { loadLeaf, type SortKernels, unload } from './sort-kernels.js';
import { splitSpan } from './split.js';
import { loadWasm } from './wasm.js';

/** Words moved between yields. Sorting a leaf counts as moving it twice. */
const SLICE_WORDS = 1 << 22;

export function sortKernels(): SortKernels {
  return loadWasm()?.sort ?? scalarSortKernels();
}

/**
 * Sorts `records.keys`, which are in input order, and fills `records.order`. Yields the number of records that
 * are in their final place.
 */
export function sortRecords(records: Records, keyBits: number): Generator<number, void> {
  return sortSpans(records, [{ start: 0, end: records.order.length, high: keyBits }], 0);
}

/** Sorts each span by itself. `first` is 0 for one span of all the records, which have no indices yet. */
export function* sortSpans(
  records: Records,
  spans: readonly Span[],
  first?: number,
): Generator<number, void> {
  const kernels = sortKernels();
  const { keyWords, order } = records;
  const leafSize = Math.floor(kernels.leaf.length / (keyWords + 1));
  const shared = [kernels.partOf, kernels.fills, kernels.bins];
  let saved: typeof shared | undefined;
  let work = 0;
  const isDue = (moved: number): boolean => {
    work += moved * (keyWords + 1);
    if (work < SLICE_WORDS) return false;
    work = 0;
    return true;
  };

  /** Another sort may use the kernels while this one waits. */
  function* pauseSplit(done: number): Generator<number, void> {
    if (saved) for (const [i, array] of saved.entries()) array.set(shared[i]);
    else saved = shared.map((array) => array.slice());
    yield done;
    for (const [i, array] of saved.entries()) shared[i].set(array);
  }

  function* sortSpan(span: Span, first?: number): Generator<number, void> {
    const { start, end } = span;
    const count = end - start;
    if (count <= leafSize) {
      loadLeaf(kernels, records, start, end, first);
      kernels.sortLeaf(keyWords, count, span.high);
      unload(kernels.leaf, 0, count, count, records, start);
      if (isDue(2 * count)) yield end;
      return;
    }
    const high = differingBits(records, span);
    if (high === 0) {
      if (first === 0) numberAll(order);
      return;
    }
    const split = splitSpan(kernels, records, { start, end, high }, first);
    let step = split.next();
    for (; !step.done; step = split.next()) if (isDue(step.value)) yield* pauseSplit(start);
    for (const part of step.value) yield* sortSpan(part);
  }

  for (const span of spans) yield* sortSpan(span, first);
}

function numberAll(order: Uint32Array): void {
  for (let i = 0; i < order.length; i++) order[i] = i;
}
