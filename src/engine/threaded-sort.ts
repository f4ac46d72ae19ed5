// The CPU sort on an engine's threads. They share the encoding, the reading of each large split, and the parts.
import { addGroups, type Grouped, groupByPart } from '../cpu/group.js';
import { copyRecords, createRecords, differingBits, type Records, type Span } from '../cpu/records.js';
import { sortKernels, sortRecords, sortSpans } from '../cpu/sort.js';
import { type Blocks, blocksFor, type Plan, partsOf, placeBlocks, planParts } from '../cpu/split.js';
import { putInvalidLast, sortSteps } from '../cpu/steps.js';
import type { SortJob } from '../points/jobs.js';
import { buffersOf } from '../threads/work.js';
import type { Call } from './call.js';
import { script } from './script.js';
import { isWorthSharing, shareMap } from './threaded.js';

const PIECE_WORDS = 1 << 18;
/** Larger than one thread's, since each short copy from another core's cache waits long. */
const BLOCK_WORDS = 1 << 12;
/** A span of more pieces than this is split by all the threads; a smaller one is one thread's to sort. */
const FEW_PIECES = 4;

interface Sorting {
  call: Call;
  records: Records;
  /** Records in a piece. */
  size: number;
  /** Arrays that have come back from the workers. New ones would cost more than the copying. */
  spare: Records[];
  /** Records in their final place. */
  sorted: number;
}

function takeSpare({ records, size, spare }: Sorting, count: number): Records {
  const last = spare.pop();
  return last && last.order.length >= count ? last : createRecords(records.keyWords, Math.max(size, count));
}

/** Reads a span into blocks. `first` is 0 for the split of all the records, which have no indices yet. */
async function shareSplit(sorting: Sorting, span: Span, plan: Plan, first?: number): Promise<Blocks> {
  const { call, records, size, spare } = sorting;
  const parts = plan.highs.length;
  const memory = { bins: new Uint32Array(parts * BLOCK_WORDS), fills: new Uint32Array(parts) };
  const blocks = { ...blocksFor(plan, records.keyWords, memory, BLOCK_WORDS), binsLead: true };
  const tips: number[] = [];
  const pieces = Math.ceil((span.end - span.start) / size);
  const early = new Map<number, Grouped>();
  let added = 0;
  const receive = (piece: number, grouped: Grouped): void => {
    early.set(piece, grouped);
    for (let next = early.get(added); next; next = early.get(added)) {
      early.delete(added++);
      addGroups(records, span.start, blocks, tips, next);
      spare.push(next.records);
    }
    if (first === 0) call.report(Math.floor((span.end * (1 + added / pieces)) / 4));
  };
  const rangeOf = (piece: number): [range: Omit<Span, 'high'>, first?: number] => {
    const start = span.start + piece * size;
    return [{ start, end: Math.min(start + size, span.end) }, first === 0 ? start : undefined];
  };
  await call.share<Plan, [Records, number, number?], Grouped>({
    script,
    task: 'group',
    shared: plan,
    pieces,
    lead: 4 * call.threads,
    here(piece) {
      const [range, first] = rangeOf(piece);
      receive(piece, groupByPart(plan, records, range, first, takeSpare(sorting, size)));
    },
    send(piece) {
      const [{ start, end }, first] = rangeOf(piece);
      const copy = takeSpare(sorting, size);
      if (first === undefined) copyRecords(records, start, end, copy, 0);
      else copy.keys.set(records.keys.subarray(start * records.keyWords, end * records.keyWords));
      return [[copy, end - start, first], buffersOf(copy.keys, copy.order)];
    },
    receive,
  });
  return blocks;
}

/** Sorts pieces, each of neighbouring parts from the last to the first. */
function shareParts(sorting: Sorting, pieces: Span[][], placeFrom: (start: number) => void): Promise<void> {
  const { call, records, spare } = sorting;
  const rangeOf = (piece: number): number[] => {
    const { start } = pieces[piece].at(-1) as Span;
    placeFrom(start);
    return [start, pieces[piece][0].end];
  };
  const finish = (count: number): void => {
    sorting.sorted += count;
    // Encoding and the first split count for half of the progress, and the call reports its end.
    call.report(Math.floor((records.order.length + sorting.sorted - 1) / 2));
  };
  return call.share<undefined, [Records, Span[]], Records>({
    script,
    task: 'sort',
    shared: undefined,
    pieces: pieces.length,
    here(piece) {
      const [from, to] = rangeOf(piece);
      Array.from(sortSpans(records, pieces[piece]));
      finish(to - from);
    },
    send(piece) {
      const [from, to] = rangeOf(piece);
      const copy = takeSpare(sorting, to - from);
      copyRecords(records, from, to, copy, 0);
      const spans = pieces[piece].map((span) => ({
        ...span,
        start: span.start - from,
        end: span.end - from,
      }));
      return [[copy, spans], buffersOf(copy.keys, copy.order)];
    },
    receive(piece, sorted) {
      const [from, to] = rangeOf(piece);
      copyRecords(sorted, 0, to - from, records, from);
      spare.push(sorted);
      finish(to - from);
    },
  });
}

/** Sorts a span whose keys differ in bit `high - 1`. */
async function shareSpan(sorting: Sorting, span: Span, first?: number): Promise<void> {
  const { records, size } = sorting;
  const plan = planParts(sortKernels(), records, span);
  const blocks = await shareSplit(sorting, span, plan, first);
  const parts = partsOf(span, plan, blocks);
  const isLarge = ({ start, end }: Span): boolean => end - start > FEW_PIECES * size;
  const pieces: Span[][] = [];
  for (const part of parts.filter((part) => !isLarge(part)).reverse()) {
    const last = pieces.at(-1);
    if (last && last[0].end - part.start <= size) last.push(part);
    else pieces.push([part]);
  }
  // Blocks are moved just ahead of the sorting, so the workers need not wait for that, and find them in the cache.
  const placing = placeBlocks(records, parts, blocks);
  let placed = span.end;
  const placeFrom = (start: number): void => {
    while (placed > start) placed = placing.next().value as number;
  };
  await shareParts(sorting, pieces, placeFrom);
  placeFrom(span.start);
  for (const part of parts.filter(isLarge)) {
    const high = differingBits(records, part);
    if (high > 0) await shareSpan(sorting, { ...part, high });
  }
}

/** As `sortRecords`. */
async function shareSort(call: Call, records: Records, keyBits: number): Promise<void> {
  const size = Math.floor(PIECE_WORDS / (records.keyWords + 1));
  const all = { start: 0, end: records.order.length, high: keyBits };
  const high = all.end > size ? differingBits(records, all) : 0;
  if (high > 0) await shareSpan({ call, records, size, spare: [], sorted: 0 }, { ...all, high }, 0);
  else Array.from(sortRecords(records, keyBits));
}

/**
 * A new array like `fresh`, to each page of which a worker has written. That first write is slow, and would
 * otherwise fall to the calling thread when it is busiest.
 */
async function touched(call: Call, fresh: Uint32Array): Promise<Uint32Array> {
  let array = fresh;
  await call.share<undefined, number, Uint32Array>({
    script,
    task: 'touch',
    shared: undefined,
    // The last piece is always the calling thread's.
    pieces: 2,
    here() {},
    send: () => [fresh.length],
    receive(_, made) {
      array = made;
    },
  });
  return array;
}

/** An order that is fresh is not the caller's own array, and may be replaced. */
export async function sortOnCpu(call: Call, job: SortJob, isOrderFresh: boolean = false): Promise<void> {
  const { curve, count, out } = job;
  const encoding = { ...job, out: out.keys };
  if (!isWorthSharing(call, encoding)) return call.run(sortSteps(job));
  let invalid: Uint8Array | undefined;
  const markInvalid = (index: number): void => {
    invalid ??= new Uint8Array(count);
    invalid[index] = 1;
  };
  [out.order] = await Promise.all([
    isOrderFresh ? touched(call, out.order) : out.order,
    shareMap(call, encoding, (done) => call.report(Math.floor(done / 4)), markInvalid),
  ]);
  await shareSort(call, { keyWords: curve.keyWords, ...out }, curve.keyBits);
  if (invalid) putInvalidLast(job, invalid);
}
