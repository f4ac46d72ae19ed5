import { topWordMask } from '../curve/shape.js';
import type { SortJob } from '../points/jobs.js';
import type { Steps } from '../threads/steps.js';
import { copyRecords, createRecords, isBelow, type Records } from './records.js';

/** Sorted entries of a job's output, of which the last `invalid` are invalid points. */
export interface Run {
  start: number;
  end: number;
  invalid: number;
}

/** Two neighbouring runs, as far as they are not yet merged. */
interface Pair {
  left: number;
  middle: number;
  right: number;
  end: number;
}

/** Words moved between yields. */
const SLICE_WORDS = 1 << 21;

/** Moves up to `limit` records, the left one first on a tie, until a run is empty. No branch depends on a key. */
function mergeSlice(source: Records, target: Records, pair: Pair, limit: number): void {
  const { keyWords, keys, order } = source;
  const { keys: toKeys, order: toOrder } = target;
  const { middle, end } = pair;
  let { left, right } = pair;
  const first = left + right - middle;
  for (let to = first; to < first + limit && left < middle && right < end; to++) {
    const takesRight = +isBelow(keys, keyWords, right, left);
    const from = left + takesRight * (right - left);
    for (let word = 0; word < keyWords; word++) toKeys[to * keyWords + word] = keys[from * keyWords + word];
    toOrder[to] = order[from];
    left += 1 - takesRight;
    right += takesRight;
  }
  pair.left = left;
  pair.right = right;
}

/** Merges the consecutive sorted runs of `job.out`, which are in input order, two at a time. */
export function* mergeSteps({ curve, count, out }: SortJob, runs: readonly Run[]): Steps {
  if (count === 0) return;
  if (runs.length > 1) {
    const { keyWords } = curve;
    const result: Records = { keyWords, keys: out.keys, order: out.order };
    const spare = createRecords(keyWords, count);
    const passes = 32 - Math.clz32(runs.length - 1);
    // Each pass changes sides, and the last must end in the result.
    let [source, target] = passes % 2 ? [spare, result] : [result, spare];

    // The invalid points take no part: they go straight to the end.
    const valid = runs.reduce((rest, run) => rest - run.invalid, count);
    let ends = [0];
    let tail = valid;
    for (const { start, end, invalid } of runs) {
      const to = ends[ends.length - 1];
      spare.order.set(out.order.subarray(end - invalid, end), tail);
      tail += invalid;
      if (source !== result || to !== start) copyRecords(result, start, end - invalid, source, to);
      ends.push(to + end - invalid - start);
      yield 0;
    }
    out.order.set(spare.order.subarray(valid), valid);
    out.keys.fill(0xffffffff, valid * keyWords);
    for (let i = valid; i < count; i++) out.keys[(i + 1) * keyWords - 1] = topWordMask(curve);

    const slice = Math.floor(SLICE_WORDS / (keyWords + 1));
    for (let pass = 0; pass < passes; pass++) {
      for (let run = 0; run + 1 < ends.length; run += 2) {
        const middle = ends[run + 1];
        const end = ends[run + 2] ?? middle;
        const pair: Pair = { left: ends[run], middle, right: middle, end };
        while (pair.left < middle && pair.right < end) {
          mergeSlice(source, target, pair, slice);
          yield (pass * valid + pair.left + pair.right - middle) / (passes * count);
        }
        copyRecords(source, pair.left, middle, target, pair.left + pair.right - middle);
        copyRecords(source, pair.right, end, target, pair.right);
      }
      ends = ends.filter((_, i, all) => i % 2 === 0 || i === all.length - 1);
      [source, target] = [target, source];
    }
  }
  yield 1;
}
