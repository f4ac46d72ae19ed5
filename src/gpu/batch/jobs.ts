// The batch calls on the GPU. Each reports the points done so far, and all of those are in the output.
import type { Kernel } from '../../curve/kernels.js';
import { invalidKey, invalidPoint } from '../../points/faults.js';
import type { EncodeJob, KeyJob, PointJob, SortJob } from '../../points/jobs.js';
import { convertSpec, decodeSpec, encodeSpec, type MapSpec } from '../code/map-code.js';
import type { GpuContext } from '../context.js';
import { computePass } from '../passes/dispatch.js';
import { compileMap } from '../passes/map.js';
import { PARAMS_BYTES, packParams } from '../passes/params.js';
import { compileSort, createRadixSort, type RadixSort } from '../passes/radix-sort.js';
import { type GpuCall, recordsWithin, streamChunks, takeTurn } from './call.js';
import { interleavedFeed, pointFeed } from './feed.js';
import { createMapStream, type MapStream } from './map-chunks.js';

/** A sort's buffers stop growing here, even where a device would allow more. */
const RUN_BYTES = 128 * 2 ** 20;

export interface GpuRequest {
  context: GpuContext;
  kernel: Kernel;
  signal?: AbortSignal;
  report(done: number): void;
}

/** A sorted part of a sort's output. Its last `invalid` entries are invalid points. */
export interface SortedPart {
  start: number;
  end: number;
  invalid: number;
}

function pointStream(job: PointJob): Pick<MapStream, 'axes' | 'fault'> {
  return {
    axes: job.grid.kind === 'f32' ? job.grid.axes : undefined,
    fault: job.invalid === 'throw' ? (index) => invalidPoint(job, index) : undefined,
  };
}

export async function mapOnGpu(
  { context, signal }: Pick<GpuRequest, 'context' | 'signal'>,
  spec: MapSpec,
  stream: MapStream,
  { count, out }: Pick<KeyJob, 'count' | 'out'>,
): Promise<void> {
  const program = await context.wait(compileMap(context, spec), signal);
  await takeTurn(context, signal, async (call) => {
    const run = await context.checked(() => createMapStream(call, program, count, stream), signal);
    await run(0, count, out);
  });
}

export function encodeOnGpu(request: GpuRequest, job: EncodeJob): Promise<void> {
  const feed = pointFeed(job);
  const spec = encodeSpec(job.curve, request.kernel, feed, false);
  return mapOnGpu(request, spec, { feed, ...pointStream(job), onChunk: request.report }, job);
}

export function decodeOnGpu(request: GpuRequest, job: KeyJob): Promise<void> {
  const { curve, target, keys } = job;
  const feed = interleavedFeed(keys, curve.keyWords);
  const toMorton = target?.variant === 'morton';
  const spec = target
    ? convertSpec(toMorton ? curve : target, request.kernel, toMorton)
    : decodeSpec(curve, request.kernel, feed.layout);
  const fault = (index: number): Error => invalidKey(curve, keys, index);
  return mapOnGpu(request, spec, { feed, fault, onChunk: request.report }, job);
}

function readRun(call: GpuCall, sort: RadixSort, { curve, out }: SortJob, run: SortedPart): Promise<void> {
  const words = curve.keyWords;
  return streamChunks(call, {
    total: run.end - run.start,
    size: recordsWithin(call.context.device, 1 + words),
    readBytes: (count) => 4 * count * (1 + words),
    record(encoder, start, count, readback) {
      encoder.copyBufferToBuffer(sort.order, 4 * start, readback, 0, 4 * count);
      encoder.copyBufferToBuffer(sort.keys, 4 * start * words, readback, 4 * count, 4 * count * words);
    },
    receive(result, start, count) {
      const at = run.start + start;
      out.order.set(result.subarray(0, count), at);
      if (run.start > 0) for (let i = at; i < at + count; i++) out.order[i] += run.start;
      out.keys.set(result.subarray(count), at * words);
    },
  });
}

/**
 * Sorts runs of as many points as a binding holds keys for, and leaves their merging to the caller. Points
 * stream through a small buffer, so only keys and indices are held whole. It reports the points encoded.
 */
export async function sortRunsOnGpu(request: GpuRequest, job: SortJob): Promise<SortedPart[]> {
  const { context, kernel, signal } = request;
  const { device } = context;
  const { curve, count } = job;
  const feed = pointFeed(job);
  const runSize = Math.min(count, recordsWithin(device, curve.keyWords, RUN_BYTES));
  const compiling = Promise.all([
    compileMap(context, encodeSpec(curve, kernel, feed, true)),
    compileSort(context, { keyBits: curve.keyBits, maxCount: runSize }),
  ]);
  const [encodeProgram, sortPrograms] = await context.wait(compiling, signal);

  return takeTurn(context, signal, async (call) => {
    const { encode, params, sort, keys, marks, dispatch } = await context.checked(() => {
      const params = call.allocate('sort parameters', 'params', PARAMS_BYTES);
      const stream = { feed, ...pointStream(job), onChunk: request.report };
      const encode = createMapStream(call, encodeProgram, runSize, stream);
      const sort = createRadixSort(device, sortPrograms, params, call.allocate, true);
      return { encode, params, sort, ...sort.into(sort.keys, sort.order) };
    }, signal);
    const runs: SortedPart[] = [];
    for (let start = 0; start < count; start += runSize) {
      const end = Math.min(start + runSize, count);
      const run = {
        start,
        end,
        invalid: await encode(start, end, { records: keys, marks }),
      };
      await context.checked(() => {
        device.queue.writeBuffer(params, 0, packParams({ count: end - start }));
        const encoder = device.createCommandEncoder({ label: 'hilbert-gpu' });
        computePass(encoder, (pass) => dispatch(pass, end - start));
        device.queue.submit([encoder.finish()]);
      }, signal);
      await readRun(call, sort, job, run);
      runs.push(run);
    }
    return runs;
  });
}
