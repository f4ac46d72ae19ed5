// What a worker does for the batch calls. Arrays arrive by transfer and go back with the answer, to be used again.
import { decodeRange } from '../cpu/decode.js';
import { encodeRange } from '../cpu/encode.js';
import { type Grouped, groupByPart } from '../cpu/group.js';
import type { Records, Span } from '../cpu/records.js';
import { sortSpans } from '../cpu/sort.js';
import type { Plan } from '../cpu/split.js';
import type { EncodeJob, KeyJob } from '../points/jobs.js';
import { serve } from '../threads/serve.js';
import { buffersOf, type Task } from '../threads/work.js';
import type { Piece } from './threaded.js';

const PAGE_WORDS = 1024;

/** Encodes or decodes. The job comes without its arrays: each piece has its own. */
const map: Task<EncodeJob | KeyJob, Piece, Piece> = (job) => (piece) => {
  const { inputs, out, count } = piece;
  const invalid: number[] = [];
  if ('view' in job) {
    const arrays = job.view.offsets.map((_, axis) => inputs[axis] ?? inputs[0]);
    encodeRange({ ...job, view: { ...job.view, arrays }, out }, 0, count, (index) => invalid.push(index));
  } else decodeRange({ ...job, keys: inputs[0] as Uint32Array, out }, 0, count);
  return [{ ...piece, invalid }, buffersOf(...inputs, out)];
};

const sort: Task<undefined, [Records, Span[]], Records> =
  () =>
  ([records, spans]) => {
    Array.from(sortSpans(records, spans));
    return [records, buffersOf(records.keys, records.order)];
  };

const group: Task<Plan, [Records, count: number, first?: number], Grouped> =
  (plan) =>
  ([records, count, first]) => [
    groupByPart(plan, records, { start: 0, end: count }, first, records),
    buffersOf(records.keys, records.order),
  ];

const touch: Task<undefined, number, Uint32Array> = () => (length) => {
  const words = new Uint32Array(length);
  for (let at = 0; at < length; at += PAGE_WORDS) words[at] = 0;
  return [words, buffersOf(words)];
};

serve({ map, group, sort, touch });
