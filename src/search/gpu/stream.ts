// Streams a batch's queries past its trees, in chunks whose rows come back in input order.
import { type GpuCall, streamChunks } from '../../gpu/batch/call.js';
import { bind, computePass } from '../../gpu/passes/dispatch.js';
import { PARAMS_BYTES, packParams } from '../../gpu/passes/params.js';
import { packTask, TASK_BYTES } from './task.js';
import { compileTreeKernel, packedInput, type TreeKernel } from './tree-code.js';
import { pointBytes } from './tree-layout.js';
import { type CreateCurveSorter, compileCurveSorter } from './tree-sort.js';
import type { GpuCloud } from './upload.js';

/** Chunks in flight: the host fills one and empties another while the GPU works on a third. */
const LANES = 3;
/** The turns of loops that all threads of one submission may take, which keeps it far from any watchdog. */
const SUBMISSION_TURNS = 2 ** 27;
/**
 * The most turns of a thread in one dispatch; an ordinary search takes about 70. llvmpipe ends all loops after
 * 65,535 turns, which it sums over the threads that it runs in step, 16 at most.
 */
const MAX_BUDGET = 1024;
/** A few threads with a long way to go get this many dispatches for each round trip, at most. */
const MAX_DISPATCHES = 32;
/** Threads that run in step, so that one busy thread costs as much as all of them. */
const WAVE = 64;
/** Of a `tree_Walk` in shaders/search/tree/walk.wgsl. */
export const WALK_WORDS = 6;

/** Some rows to search for, and what to read back. */
export interface QueryChunk {
  start: number;
  rows: number;
  /** `entries` of shaders/search/tree/task.wgsl. */
  entries: number;
  /** For a search within a radius: what `indices` starts with. */
  cursors?: Uint32Array<ArrayBuffer>;
  /** The entries to read back. */
  from: number;
  length: number;
  /** The distances are in the units of the GPU's coordinates, and empty unless the stream has them. */
  receive(indices: Uint32Array, distances: Float32Array): void;
}

export interface QueryStream {
  cloud: GpuCloud;
  kernel: TreeKernel;
  k?: number;
  maxDistance: number;
  excludeSelf: boolean;
  hasDistances: boolean;
  /** The most `rows` and `length` of any chunk. */
  maxRows: number;
  maxLength: number;
  /** Puts packed queries at the start of `target`. */
  writeQueries(encoder: GPUCommandEncoder, target: GPUBuffer, start: number, rows: number): void;
  chunks: Iterator<QueryChunk>;
}

interface StreamPrograms {
  pipeline: GPUComputePipeline;
  createSorter: CreateCurveSorter;
}

/** The buffers of one chunk in flight. */
class QueryLane {
  readonly #call: GpuCall;
  readonly #stream: QueryStream;
  readonly #buffers: Record<
    'params' | 'task' | 'queries' | 'indices' | 'distances' | 'progress' | 'readback',
    GPUBuffer
  >;
  readonly #dispatches: Record<'sort' | 'search', (pass: GPUComputePassEncoder, rows: number) => void>[];

  constructor(call: GpuCall, stream: QueryStream, { pipeline, createSorter }: StreamPrograms) {
    const { allocate } = call;
    const { cloud, maxRows, maxLength } = stream;
    this.#call = call;
    this.#stream = stream;
    this.#buffers = {
      params: allocate('parameters', 'params', PARAMS_BYTES),
      task: allocate('task', 'params', TASK_BYTES),
      queries: allocate('queries', 'data', pointBytes(cloud.format) * maxRows),
      indices: allocate('indices', 'data', 4 * (maxRows + maxLength)),
      distances: allocate('distances', 'data', 4 * (maxRows + maxLength)),
      progress: allocate('progress', 'data', 8 + 4 * WALK_WORDS * maxRows),
      readback: allocate('read-back', 'readback', 4 + (stream.hasDistances ? 8 : 4) * maxLength),
    };
    const { params, task, queries, indices, distances, progress } = this.#buffers;
    const sorter = createSorter(params, allocate);
    const rest = [queries, task, ...sorter.sorted, indices, distances, progress];
    this.#dispatches = cloud.parts.map(({ tree }) => ({
      sort: sorter.bind(tree, queries),
      search: bind(call.context.device, pipeline, [params, tree, ...rest]),
    }));
  }

  /** Ordinary data takes one round trip for each part, and the rows come with the last. */
  async answer(chunk: QueryChunk): Promise<void> {
    const lastPart = this.#dispatches.length - 1;
    for (let part = 0; part <= lastPart; part++) {
      for (let round = 0, left = chunk.rows; left > 0; round++) {
        const readsRows = part === lastPart && round === 0;
        left = await this.#submit(chunk, readsRows, (encoder) => {
          if (part === 0 && round === 0) this.#recordInput(encoder, chunk);
          this.#recordRound(encoder, chunk, part, round, left);
        });
        if (readsRows && left === 0) return;
      }
    }
    await this.#submit(chunk, true, () => {});
  }

  #recordInput(encoder: GPUCommandEncoder, { start, rows, cursors }: QueryChunk): void {
    const { queue } = this.#call.context.device;
    const { params, queries, indices } = this.#buffers;
    queue.writeBuffer(params, 0, packParams({ count: rows }));
    if (cursors) queue.writeBuffer(indices, 0, cursors);
    this.#stream.writeQueries(encoder, queries, start, rows);
  }

  /** The fewer threads are `left`, the more turns each gets. */
  #recordRound(
    encoder: GPUCommandEncoder,
    chunk: QueryChunk,
    part: number,
    round: number,
    left: number,
  ): void {
    const { start, rows, entries } = chunk;
    const { cloud, maxDistance, excludeSelf } = this.#stream;
    const turns = SUBMISSION_TURNS / (Math.min(rows, WAVE * left) * cloud.format.words);
    const budget = Math.floor(Math.min(turns, MAX_BUDGET));
    const repeats = Math.min(Math.floor(turns / budget), 4 ** round, MAX_DISPATCHES);
    const task = packTask({
      maxDistance: maxDistance * cloud.format.scale,
      firstSelf: excludeSelf ? start : undefined,
      budget,
      isFirstPart: part === 0,
      isLastPart: part === cloud.parts.length - 1,
      entries,
    });
    this.#call.context.device.queue.writeBuffer(this.#buffers.task, 0, task);
    if (round === 0) encoder.clearBuffer(this.#buffers.progress);
    const { sort, search } = this.#dispatches[part];
    computePass(encoder, (pass) => {
      if (round === 0) sort(pass, rows);
      for (let i = 0; i < repeats; i++) search(pass, rows);
    });
  }

  /** Returns the rows that are not finished. If there are none, and it `readsRows`, the chunk receives them. */
  async #submit(
    chunk: QueryChunk,
    readsRows: boolean,
    record: (encoder: GPUCommandEncoder) => void,
  ): Promise<number> {
    const { indices, distances, progress, readback } = this.#buffers;
    const { from, length } = chunk;
    const outputs = readsRows ? [indices, ...(this.#stream.hasDistances ? [distances] : [])] : [];
    let left = chunk.rows;
    await streamChunks(
      { ...this.#call, allocate: () => readback },
      {
        total: 1,
        size: 1,
        readBytes: () => 4 + 4 * length * outputs.length,
        record(encoder) {
          record(encoder);
          encoder.copyBufferToBuffer(progress, 0, readback, 0, 4);
          for (const [i, output] of outputs.entries())
            encoder.copyBufferToBuffer(output, 4 * from, readback, 4 + 4 * length * i, 4 * length);
        },
        receive(words) {
          left -= words[0];
          if (!readsRows || left > 0) return;
          chunk.receive(words.subarray(1, 1 + length), new Float32Array(words.buffer, 4 + 4 * length));
        },
      },
    );
    return left;
  }
}

export async function streamQueries(call: GpuCall, stream: QueryStream): Promise<void> {
  const { context, signal } = call;
  const { cloud, chunks } = stream;
  const queries = packedInput(cloud.format);
  const [pipeline, createSorter] = await context.wait(
    Promise.all([
      compileTreeKernel(context, stream.kernel, queries, stream.k),
      compileCurveSorter(context, queries, stream.maxRows),
    ]),
    signal,
  );
  const runLane = async (): Promise<void> => {
    let next = chunks.next();
    if (next.done) return;
    const lane = await context.checked(() => new QueryLane(call, stream, { pipeline, createSorter }), signal);
    for (; !next.done; next = chunks.next()) await lane.answer(next.value);
  };
  await Promise.all(Array.from({ length: LANES }, runLane));
}
