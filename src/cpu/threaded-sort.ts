// The sort of records on several threads: a large span is split, and then each of its parts is one thread's to sort.
import { copyArray, isShared } from '../threads/memory.js';
import { part, runSync, type Steps, type Task, type Threads } from '../threads/steps.js';
import { copyRecords, createRecords, differingBits, type Records, type Span } from './records.js';
import { scatterSpan } from './scatter.js';
import { sortRecords, sortSpans, splitInSlices } from './sort.js';

/** Neighbouring parts are joined into blocks of up to this size, which take a few milliseconds. */
const BLOCK_WORDS = 1 << 18;
/** A span of more blocks than this is split by all threads. */
const FEW_BLOCKS = 2;
/** The share of a span's time that its split takes. */
const SPLIT_SHARE = 0.35;

type OnSorted = (start: number, end: number) => void;

export const partsTask: Task<{ records: Records; blocks: Span[][] }> = {
  name: 'parts',
  open:
    ({ records, blocks }) =>
    (block) =>
      runSync(sortSpans(records, blocks[block])),
};

export const copiedPartsTask: Task<undefined, Records, [Records, Span[]]> = {
  name: 'copied parts',
  open:
    () =>
    ([records, spans]) => {
      runSync(sortSpans(records, spans));
      return records;
    },
};

function blockSize({ keyWords }: Records): number {
  return Math.floor(BLOCK_WORDS / (keyWords + 1));
}

function isLarge(records: Records, { start, end }: Span): boolean {
  return end - start > FEW_BLOCKS * blockSize(records);
}

function canScatter({ sharesMemory }: Threads, { keys, order }: Records): boolean {
  return sharesMemory && isShared(keys) && isShared(order);
}

function sortParts(threads: Threads, records: Records, parts: Span[], onSorted?: OnSorted): Steps {
  const size = blockSize(records);
  const blocks: Span[][] = [];
  for (const span of parts) {
    const last = blocks.at(-1);
    if (last && span.end - last[0].start <= size) last.push(span);
    else blocks.push([span]);
  }
  const rangeOf = (block: number): [number, number] => [
    blocks[block][0].start,
    (blocks[block].at(-1) as Span).end,
  ];
  /** Copies that have come back. New ones would cost more than the copying. */
  const spare: Records[] = [];
  return threads.run({
    task: partsTask,
    args: { records, blocks },
    blocks: blocks.length,
    finish: (block) => onSorted?.(...rangeOf(block)),
    byCopy: {
      task: copiedPartsTask,
      send(block): [Records, Span[]] {
        const [from, to] = rangeOf(block);
        const copy = spare.pop() ?? createRecords(records.keyWords, FEW_BLOCKS * size);
        copyRecords(records, from, to, copy, 0);
        return [
          copy,
          blocks[block].map(({ start, end, high }) => ({ start: start - from, end: end - from, high })),
        ];
      },
      receive(block, sorted) {
        const [from, to] = rangeOf(block);
        copyRecords(sorted, 0, to - from, records, from);
        spare.push(sorted);
        onSorted?.(from, to);
      },
    },
  });
}

/** The span's keys must differ in bit `high - 1`. */
function* sortSpan(
  threads: Threads,
  records: Records,
  span: Span,
  onSorted?: OnSorted,
  unsorted?: Uint32Array,
): Steps {
  const parts = canScatter(threads, records)
    ? yield* part(0, SPLIT_SHARE, scatterSpan(threads, records, span, unsorted))
    : yield* part(0, 0, splitInSlices(records, span, unsorted && 0));
  const shareOf = ({ start, end }: Span): number =>
    ((1 - SPLIT_SHARE) * (end - start)) / (span.end - span.start);
  let done = SPLIT_SHARE;
  for (const large of parts.filter((each) => isLarge(records, each))) {
    const high = differingBits(records, large);
    if (high > 0)
      yield* part(done, done + shareOf(large), sortSpan(threads, records, { ...large, high }, onSorted));
    else onSorted?.(large.start, large.end);
    done += shareOf(large);
  }
  const small = parts.filter((each) => !isLarge(records, each));
  yield* part(done, 1, sortParts(threads, records, small, onSorted));
}

/**
 * Sorts `records.keys`, which are in input order, and fills `records.order`. `onSorted` hears of each range of the
 * records once it is final, in any order. Keys that come in `unsorted` save the first split a copy.
 */
export function* sortRecordSteps(
  records: Records,
  keyBits: number,
  threads: Threads,
  onSorted?: OnSorted,
  unsorted: Uint32Array = records.keys,
): Steps {
  const all = { start: 0, end: records.order.length, high: keyBits };
  const high =
    threads.count > 1 && isLarge(records, all) ? differingBits({ ...records, keys: unsorted }, all) : 0;
  if (unsorted !== records.keys && !(high > 0 && canScatter(threads, records)))
    copyArray(records.keys, unsorted);
  if (high > 0) return yield* sortSpan(threads, records, { ...all, high }, onSorted, unsorted);
  yield* sortRecords(records, keyBits);
  onSorted?.(0, all.end);
}
