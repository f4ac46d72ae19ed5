// A split of a span on shared memory. Each block is put aside, if need be, and counted by part; the sums tell each block where
// its records go; then each block scatters them there. Blocks keep their order within a part, so it is stable.
import { copyArray, share } from '../threads/memory.js';
import { part as partOfWork, runSync, type Steps, type Task, type Threads } from '../threads/steps.js';
import { type Records, readDigit, type Span } from './records.js';
import { sortKernels } from './sort.js';
import { unload } from './sort-kernels.js';
import { binCapacity, distribute, type Plan, partsOf, planParts } from './split.js';

/** Long enough that a block has some hundred records for each part, which then move in one copy. */
const BLOCK_WORDS = 1 << 20;
/** Blocks that each thread gets at least, so that they finish together. */
const BLOCKS_A_THREAD = 4;

interface Scatter {
  records: Records;
  span: Span;
  plan: Plan;
  /** Records in a block. */
  size: number;
  /** The span's records as they were. Its `order` is empty if they have no indices yet. */
  source: Records;
  /** Whether the records must first be copied to `source`. */
  isInPlace: boolean;
  /** For each block and part: first the number of its records, and then where they go. */
  places: Uint32Array;
}

function countParts(
  { keyWords, keys }: Records,
  start: number,
  end: number,
  plan: Plan,
  counts: Uint32Array,
): void {
  const { low, partOf } = plan;
  const mask = partOf.length - 1;
  const [lower, upper] = [low >> 5, (low + 31 - Math.clz32(mask)) >> 5];
  for (let at = start * keyWords, last = end * keyWords; at < last; at += keyWords) {
    counts[partOf[readDigit(keys[at + lower], keys[at + upper], low, mask)]]++;
  }
}

export const countTask: Task<Scatter> = {
  name: 'count',
  open:
    ({ records, span, plan, size, source, isInPlace, places }) =>
    (block) => {
      const { keyWords, keys, order } = records;
      const start = span.start + block * size;
      const end = Math.min(start + size, span.end);
      if (isInPlace)
        copyArray(source.keys, keys.subarray(start * keyWords, end * keyWords), block * size * keyWords);
      if (source.order.length > 0) copyArray(source.order, order.subarray(start, end), block * size);
      const counts = new Uint32Array(plan.highs.length);
      countParts(source, start - span.start, end - span.start, plan, counts);
      places.set(counts, block * counts.length);
    },
};

export const scatterTask: Task<Scatter> = {
  name: 'scatter',
  open:
    ({ records, span, plan, size, source, places }) =>
    (block) => {
      const kernels = sortKernels();
      const { bins, fills } = kernels;
      const parts = plan.highs.length;
      const capacity = binCapacity(kernels, plan, records.keyWords);
      const next = places.slice(block * parts, (block + 1) * parts);
      const flush = (part: number): void => {
        unload(bins, part * capacity * (records.keyWords + 1), capacity, fills[part], records, next[part]);
        next[part] += fills[part];
        fills[part] = 0;
      };
      const start = block * size;
      const end = Math.min(start + size, span.end - span.start);
      const first = source.order.length > 0 ? undefined : start;
      runSync(distribute(kernels, plan, capacity, source, { start, end }, first, flush));
      for (let part = 0; part < parts; part++) if (fills[part] > 0) flush(part);
    },
};

/** Turns the counts into places, and returns the parts. */
function findPlaces({ span, plan, places }: Scatter): Span[] {
  const parts = plan.highs.length;
  let next = span.start;
  return partsOf(span, plan, (part) => {
    const start = next;
    for (let at = part; at < places.length; at += parts) {
      const count = places[at];
      places[at] = next;
      next += count;
    }
    return next - start;
  });
}

/** As `splitSpan`, on all threads. For the span of all the records, which have no indices yet, `unsorted` has the keys. */
export function* scatterSpan(
  threads: Threads,
  records: Records,
  span: Span,
  unsorted?: Uint32Array,
): Steps<Span[]> {
  const { keyWords } = records;
  const count = span.end - span.start;
  const most = Math.min(BLOCK_WORDS / (keyWords + 1), count / (BLOCKS_A_THREAD * threads.count));
  // Even, so that the copies are aligned alike.
  const size = 2 * Math.ceil(most / 2);
  const blocks = Math.ceil(count / size);
  const planned = planParts(sortKernels(), { ...records, keys: unsorted ?? records.keys }, span);
  const plan = { ...planned, partOf: yield* partOfWork(0, 0, share(threads, planned.partOf)) };
  const isInPlace = !unsorted || unsorted === records.keys;
  const keys = isInPlace ? threads.allocate(Uint32Array, count * keyWords) : unsorted;
  const order = threads.allocate(Uint32Array, unsorted ? 0 : count);
  const places = threads.allocate(Uint32Array, blocks * plan.highs.length);
  const args: Scatter = { records, span, plan, size, source: { keyWords, keys, order }, isInPlace, places };

  yield* partOfWork(0, 0.3, threads.run({ task: countTask, args, blocks }));
  const parts = findPlaces(args);
  yield* partOfWork(0.3, 1, threads.run({ task: scatterTask, args, blocks }));
  if (isInPlace) threads.free(keys);
  for (const array of [order, places, plan.partOf]) threads.free(array);
  return parts.filter(({ start, end }) => start < end);
}
