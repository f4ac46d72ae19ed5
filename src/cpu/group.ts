// A split whose reading is shared among threads. Any thread groups a piece of the span by part; the one that
// owns the records then adds the groups to its blocks, piece after piece, which keeps the split stable.
import { copyRecords, type Records, type Span } from './records.js';
import { sortKernels } from './sort.js';
import { unload } from './sort-kernels.js';
import { type Blocks, blocksFor, distribute, type Plan } from './split.js';

/** Records in runs that each belong to one part. */
export interface Grouped {
  records: Records;
  /** For each run: its part, then where it ends. */
  runs: Uint32Array;
}

/** Groups a range of `source` into the front of `target`, which may be `source` if the range starts at 0. */
export function groupByPart(
  plan: Plan,
  source: Records,
  range: Omit<Span, 'high'>,
  first: number | undefined,
  target: Records,
): Grouped {
  const kernels = sortKernels();
  const { bins, fills, capacity } = blocksFor(plan, source.keyWords, kernels);
  const runs: number[] = [];
  let end = 0;
  const flush = (part: number): void => {
    unload(bins, part * capacity * (source.keyWords + 1), capacity, fills[part], target, end);
    end += fills[part];
    fills[part] = 0;
    runs.push(part, end);
  };
  Array.from(distribute(kernels, plan, capacity, source, range, first, flush));
  for (const part of plan.highs.keys()) if (fills[part]) flush(part);
  return { records: target, runs: Uint32Array.from(runs) };
}

/**
 * Adds each run to its part, in blocks from record `start` on. A part fills its bin before it begins a block,
 * so blocks cover only records that have been read. `tips` holds, by part, where its last block starts.
 */
export function addGroups(
  records: Records,
  start: number,
  blocks: Blocks,
  tips: number[],
  grouped: Grouped,
): void {
  const { bins, fills, capacity, parts, sizes } = blocks;
  const { keyWords, keys, order } = grouped.records;
  const { runs } = grouped;
  for (let run = 0, at = 0; run < runs.length; run += 2) {
    const part = runs[run];
    while (at < runs[run + 1]) {
      const used = (fills[part] + sizes[part]) % capacity;
      const end = Math.min(runs[run + 1], at + capacity - used);
      if (fills[part] < capacity) {
        const bin = part * capacity * (keyWords + 1);
        bins.set(keys.subarray(at * keyWords, end * keyWords), bin + used * keyWords);
        bins.set(order.subarray(at, end), bin + capacity * keyWords + used);
        fills[part] += end - at;
      } else {
        if (used === 0) tips[part] = start + (parts.push(part) - 1) * capacity;
        copyRecords(grouped.records, at, end, records, tips[part] + used);
        sizes[part] += end - at;
      }
      at = end;
    }
  }
}
