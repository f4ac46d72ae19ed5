// `findNearest` on a GPU. The tree goes up once, and the queries stream past it in chunks.
import { isSoftware } from '../../gpu/adapter.js';
import { type Call, streamChunks, takeTurn } from '../../gpu/batch/call.js';
import type { GpuRequest } from '../../gpu/batch/jobs.js';
import { bindingLimit } from '../../gpu/buffers.js';
import { bind, computePass } from '../../gpu/passes/dispatch.js';
import type { NearestJob } from '../job.js';
import { compileNearest, type NearestKernels } from './nearest-code.js';
import {
  type Encoding,
  encodingOf,
  firstLeafOf,
  NONE,
  packBoxes,
  packPoints,
  packSquare,
  rangeFault,
  unpackLists,
} from './records.js';

/** Sorting a longer heap would make one dispatch long. */
const MAX_K = 1024;

/** A chunk has enough queries to fill a GPU, unless their lists would pass this size. */
const CHUNK_QUERIES = 2 ** 16;
const CHUNK_BYTES = 16 * 2 ** 20;
/** Chunks in flight: the host fills and empties one while the GPU works on the other. */
const LANES = 2;
/** The bytes of records that one submission's threads may read in all, which keeps it far from any watchdog. */
const SUBMISSION_BYTES = 2 ** 30;
/** A software driver gets this share of that, and of a chunk's queries. */
const SOFTWARE_SHARE = 1 / 8;
/**
 * The most turns of a thread in one dispatch. llvmpipe ends all loops after 65,535 turns, which it sums over
 * every loop and over the threads that it runs in step, 16 at most.
 */
const MAX_BUDGET = 2048;
/** A few threads with a long way to go get this many dispatches for each round trip, at most. */
const MAX_DISPATCHES = 32;
/** Threads that run in step, so that one busy thread costs as much as all of them. */
const WAVE = 64;

const floorToPowerOfTwo = (value: number): number => 2 ** Math.floor(Math.log2(value));

/** As many of the sorted points as one binding holds, with a tree of their own. */
interface Part {
  start: number;
  end: number;
  points: GPUBuffer;
  boxes: GPUBuffer;
}

interface Search {
  call: Call;
  job: NearestJob;
  encoding: Encoding;
  kernels: NearestKernels;
  parts: Part[];
  /** A power of two, so that no chunk of the points lies in two parts. */
  chunkSize: number;
  submissionBytes: number;
}

async function uploadPart(
  { context, signal, allocate }: Call,
  { tree }: NearestJob,
  encoding: Encoding,
  start: number,
  end: number,
): Promise<Part> {
  const { queue } = context.device;
  const { pointBytes } = encoding;
  const part = await context.checked(() => {
    const records = packBoxes(encoding, tree, start, end);
    const boxes = allocate('boxes', 'data', records.byteLength);
    queue.writeBuffer(boxes, 0, records);
    return { start, end, boxes, points: allocate('points', 'data', (end - start) * pointBytes) };
  }, signal);
  const step = Math.floor(CHUNK_BYTES / pointBytes);
  for (let from = start; from < end; from += step) {
    const records = packPoints(encoding, tree, from, Math.min(from + step, end));
    await context.checked(() => queue.writeBuffer(part.points, (from - start) * pointBytes, records), signal);
  }
  return part;
}

/** Makes one chunk's buffers. The result answers the `rows` sorted queries from `start` on. */
function createLane(search: Search): (start: number, rows: number) => Promise<void> {
  const { call, job, encoding, kernels, parts } = search;
  const { device } = call.context;
  const { k } = job;
  const size = Math.min(search.chunkSize, job.queries.count);
  const params = call.allocate('search parameters', 'params', 32);
  const queries = call.allocate('queries', 'data', encoding.pointBytes * size);
  const lists = call.allocate('lists', 'data', 8 * k * size);
  const walks = call.allocate('walks', 'data', 16 * size);
  const finished = call.allocate('finished count', 'data', 4);
  const readback = call.allocate('read-back', 'readback', 8 * k * size);
  const sort = kernels.sort && bind(device, kernels.sort, [params, lists]);
  const walkers = parts.map(({ points, boxes }) =>
    bind(device, kernels.walk, [params, lists, points, boxes, queries, walks, finished]),
  );
  const limit = packSquare(encoding, job.maxDistance);
  // A turn may rank two boxes, each with a loop over all blocks but one.
  const maxBudget = MAX_BUDGET / (2 * encoding.blocks - 1);

  const submitAndRead = (
    record: (encoder: GPUCommandEncoder) => void,
    source: GPUBuffer,
    bytes: number,
    receive: (words: Uint32Array) => void,
  ): Promise<void> =>
    streamChunks(
      { ...call, allocate: () => readback },
      {
        total: 1,
        size: 1,
        readBytes: () => bytes,
        record(encoder) {
          record(encoder);
          encoder.copyBufferToBuffer(source, 0, readback, 0, bytes);
        },
        receive,
      },
    );

  return async (start, rows) => {
    // A point's own part comes first: what it finds there rules out most of the others.
    const own = job.queries === job.tree ? parts.findIndex((part) => start < part.end) : -1;
    for (let turn = 0; turn < parts.length; turn++) {
      const at = (Math.max(own, 0) + turn) % parts.length;
      const pointCount = parts[at].end - parts[at].start;
      const home = at === own ? start - parts[at].start : NONE;
      for (let round = 0, left = rows; left > 0; round++) {
        const turns = search.submissionBytes / (Math.min(rows, WAVE * left) * encoding.pointBytes);
        const budget = Math.floor(Math.min(turns, maxBudget));
        const dispatches = Math.min(Math.floor(turns / budget), round + 1, MAX_DISPATCHES);
        const record = (encoder: GPUCommandEncoder): void => {
          if (round === 0 && turn === 0) {
            device.queue.writeBuffer(queries, 0, packPoints(encoding, job.queries, start, start + rows));
            encoder.clearBuffer(lists);
          }
          if (round === 0) for (const buffer of [walks, finished]) encoder.clearBuffer(buffer);
          const values = Uint32Array.of(rows, k, limit, budget, pointCount, firstLeafOf(pointCount), home, 0);
          device.queue.writeBuffer(params, 0, values);
          computePass(encoder, (pass) => {
            for (let i = 0; i < dispatches; i++) walkers[at](pass, rows);
          });
        };
        await submitAndRead(record, finished, 4, ([done]) => {
          left = rows - done;
        });
      }
    }
    await submitAndRead(
      (encoder) => sort && computePass(encoder, (pass) => sort(pass, rows)),
      lists,
      8 * k * rows,
      (words) => unpackLists(encoding, job, words, start),
    );
  };
}

function refusalOf(job: NearestJob): string | undefined {
  return job.k > MAX_K ? `k is ${job.k}, and a GPU takes at most ${MAX_K}` : rangeFault(job);
}

/** The least queries for which an `'auto'` engine takes its GPU: enough to fill it, and to repay the tree's upload. */
export const gpuCrossover = (job: NearestJob): number =>
  refusalOf(job) ? Infinity : 2 ** 15 + job.tree.count / 8;

/** It reports the number of queries that are answered. */
export async function nearestOnGpu(
  { context, signal, report }: Omit<GpuRequest, 'kernel'>,
  job: NearestJob,
): Promise<void> {
  const refusal = refusalOf(job);
  if (refusal) throw new RangeError(`${refusal}; an 'auto' or a 'cpu' engine does this on the CPU`);
  const { tree, queries, k } = job;
  const encoding = encodingOf(job);
  const limit = bindingLimit(context.device);
  const { pointBytes } = encoding;
  const partSize = floorToPowerOfTwo(limit / pointBytes);
  const share = isSoftware(context.device.adapterInfo) ? SOFTWARE_SHARE : 1;
  const chunkSize = Math.min(
    share * CHUNK_QUERIES,
    floorToPowerOfTwo(Math.min(CHUNK_BYTES, limit) / Math.max(8 * k, pointBytes)),
  );
  const kernels = await context.wait(compileNearest(context, encoding, k), signal);

  await takeTurn(context, signal, async (call) => {
    const parts: Part[] = [];
    for (let start = 0; start < tree.count; start += partSize) {
      parts.push(await uploadPart(call, job, encoding, start, Math.min(start + partSize, tree.count)));
    }
    const search = {
      call,
      job,
      encoding,
      kernels,
      parts,
      chunkSize,
      submissionBytes: share * SUBMISSION_BYTES,
    };
    const length = Math.min(LANES, Math.ceil(queries.count / chunkSize));
    const lanes = await context.checked(() => Array.from({ length }, () => createLane(search)), signal);
    let [next, done] = [0, 0];
    const run = async (answer: (typeof lanes)[number]): Promise<void> => {
      while (next < queries.count) {
        const [start, rows] = [next, Math.min(chunkSize, queries.count - next)];
        next += rows;
        await answer(start, rows);
        done += rows;
        report(done);
      }
    };
    await Promise.all(lanes.map(run));
  });
}
