// A stable radix sort from the top bits down, in place, on one thread. It splits the records into spans that fit
// the cache, most often in one round, and sorts each such leaf there.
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
 * Sorts `records.keys`, which are in input order, and fills `records.order`. Yields the share of the records that
 * are in their final place.
 */
export function sortRecords(records: Records, keyBits: number): Generator<number, void> {
  return sortSpans(records, [{ start: 0, end: records.order.length, high: keyBits }], 0);
}

/** `splitSpan` in slices. Another sort may use the kernels while this one waits, so their bins are put aside. */
export function* splitInSlices(records: Records, span: Span, first?: number): Generator<number, Span[]> {
  const kernels = sortKernels();
  const bins = [kernels.partOf, kernels.fills, kernels.bins];
  let saved: typeof bins | undefined;
  const split = splitSpan(kernels, records, span, first);
  for (let step = split.next(), work = 0; ; step = split.next()) {
    if (step.done) return step.value;
    work += step.value * (records.keyWords + 1);
    if (work < SLICE_WORDS) continue;
    work = 0;
    if (saved) for (const [i, array] of saved.entries()) array.set(bins[i]);
    else saved = bins.map((array) => array.slice());
    yield span.start / records.order.length;
    for (const [i, array] of saved.entries()) bins[i].set(array);
  }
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
  let work = 0;

  function* sortSpan(span: Span, first?: number): Generator<number, void> {
    const { start, end } = span;
    const count = end - start;
    if (count <= leafSize) {
      loadLeaf(kernels, records, start, end, first);
      kernels.sortLeaf(keyWords, count, span.high);
      unload(kernels.leaf, 0, count, count, records, start);
      work += 2 * count * (keyWords + 1);
    } else {
      const high = differingBits(records, span);
      if (high > 0) {
        for (const part of yield* splitInSlices(records, { start, end, high }, first)) yield* sortSpan(part);
      } else if (first === 0) numberAll(order);
      work += count * (keyWords + 1);
    }
    if (work < SLICE_WORDS) return;
    work = 0;
    yield end / order.length;
  }

  for (const span of spans) yield* sortSpan(span, first);
}

function numberAll(order: Uint32Array): void {
  for (let i = 0; i < order.length; i++) order[i] = i;
}
