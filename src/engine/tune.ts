// Which kernel, and which backend, is the faster for a curve: a guess, or measured on the user's adapter.
import { findBounds } from '../cpu/bounds.js';
import { decodeSteps, encodeSteps, sortSteps } from '../cpu/steps.js';
import type { Curve } from '../curve/curve.js';
import { type Direction, hasTable, type Kernel, kernelsOf } from '../curve/kernels.js';
import type { CurveShape } from '../curve/shape.js';
import { recordsWithin, takeTurn } from '../gpu/batch/call.js';
import { decodeOnGpu, encodeOnGpu, type GpuRequest, sortRunsOnGpu } from '../gpu/batch/jobs.js';
import type { GpuContext } from '../gpu/context.js';
import { createDecoder } from '../gpu/resident/decoder.js';
import { createEncoder } from '../gpu/resident/encoder.js';
import { encodeJob, keyJob, sortJob } from '../points/jobs.js';
import type { Tuning } from './types.js';

/** A timing grows until it takes this many milliseconds, which bounds the whole on any adapter. */
const ENOUGH_MS = 8;
const SMALLEST_CALL = 2 ** 10;

/** A guess, not a measurement: the GPU gets a call that would keep the CPU a millisecond or more. */
export function defaultTuning(curve: CurveShape): Tuning {
  const points = hasTable(curve) ? 2 ** 19 : 2 ** 14;
  return {
    kernels: { encode: kernelsOf(curve, 'encode')[0], decode: kernelsOf(curve, 'decode')[0] },
    crossover: { encode: points, decode: points, sort: Math.min(points, 2 ** 17) },
  };
}

/** The least of a few runs, since the first may compile or allocate, and any may be disturbed. */
async function timeOf(run: () => unknown, turns: number = 2): Promise<number> {
  let least = Infinity;
  for (let turn = 0; turn < turns; turn++) {
    const start = performance.now();
    await run();
    least = Math.min(least, performance.now() - start);
  }
  return least;
}

async function fastestKernel(
  context: GpuContext,
  curve: Curve,
  direction: Direction,
  input: Uint32Array<ArrayBuffer>,
  maxCount: number,
  signal?: AbortSignal,
): Promise<Kernel> {
  const kernels = kernelsOf(curve, direction);
  if (kernels.length === 1) return kernels[0];
  const { device } = context;
  return takeTurn(context, signal, async ({ allocate }) => {
    const buffer = await context.checked(() => {
      const buffer = allocate('sample', 'data', input.byteLength);
      device.queue.writeBuffer(buffer, 0, input);
      return buffer;
    }, signal);
    const times: number[] = [];
    for (const kernel of kernels) {
      const recorder = await (direction === 'encode'
        ? createEncoder(context, curve, kernel, { maxCount, format: 'u32' })
        : createDecoder(context, curve, kernel, { maxCount }));
      const call = { [direction === 'encode' ? 'points' : 'keys']: buffer } as never;
      const submit = (repeats: number): Promise<unknown> =>
        context.checked(() => {
          const encoder = device.createCommandEncoder();
          for (let i = 0; i < repeats; i++) recorder.record(encoder, call);
          device.queue.submit([encoder.finish()]);
          return device.queue.onSubmittedWorkDone();
        }, signal);
      try {
        // Many dispatches in one submission, so that the round trip does not hide the kernel.
        let repeats = 1;
        let time = await timeOf(() => submit(repeats));
        while (time < ENOUGH_MS && repeats < 256) {
          repeats *= 4;
          time = await timeOf(() => submit(repeats));
        }
        times.push(Math.min(time, await timeOf(() => submit(repeats), 3)) / repeats);
      } finally {
        recorder.destroy();
      }
    }
    return kernels[times.indexOf(Math.min(...times))];
  });
}

/** Where the two backends' times cross, each taken as a line through a small call and a large one. */
async function crossoverOf(
  maxCount: number,
  prepare: (count: number) => [onGpu: () => Promise<unknown>, onCpu: () => Iterable<number>],
): Promise<number> {
  const timesAt = async (count: number): Promise<[gpu: number, cpu: number]> => {
    const [onGpu, onCpu] = prepare(count);
    return [await timeOf(onGpu), await timeOf(() => Array.from(onCpu()))];
  };
  const smallCount = Math.min(SMALLEST_CALL, maxCount);
  const small = await timesAt(smallCount);
  if (small[0] <= small[1]) return smallCount;
  let [count, large] = [smallCount, small];
  while (count < maxCount && Math.max(large[0] - small[0], large[1]) < ENOUGH_MS) {
    count = Math.min(8 * count, maxCount);
    large = await timesAt(count);
  }
  const gain = large[1] - small[1] - (large[0] - small[0]);
  return gain > 0 ? Math.ceil(smallCount + ((small[0] - small[1]) * (count - smallCount)) / gain) : Infinity;
}

export async function measureTuning(
  context: GpuContext,
  curve: Curve,
  signal?: AbortSignal,
): Promise<Tuning> {
  const { dims, keyWords } = curve;
  const maxCount = recordsWithin(context.device, dims, 6 * 2 ** 20);
  const [cells, keys] = [new Uint32Array(maxCount * dims), new Uint32Array(maxCount * keyWords)];
  const positions = new Float32Array(cells.length);
  for (let i = 0, word = 1; i < cells.length; i++) {
    word = (Math.imul(word, 1664525) + 1013904223) >>> 0;
    cells[i] = word >>> (32 - curve.bits[i % dims]);
    positions[i] = word;
    // Any words will do as keys, once the top one is within the key's width.
    if (i < keys.length) keys[i] = (i + 1) % keyWords ? word : word >>> (32 * keyWords - curve.keyBits);
  }

  const kernels: Tuning['kernels'] = {
    encode: await fastestKernel(context, curve, 'encode', cells, maxCount, signal),
    decode: await fastestKernel(context, curve, 'decode', keys, maxCount, signal),
  };
  const request = (direction: Direction): GpuRequest => ({
    context,
    kernel: kernels[direction],
    signal,
    report() {},
  });
  const crossover: Tuning['crossover'] = {
    encode: await crossoverOf(maxCount, (count) => {
      const job = encodeJob(curve, positions.subarray(0, count * dims), {}, findBounds);
      return [() => encodeOnGpu(request('encode'), job), () => encodeSteps(job)];
    }),
    decode: await crossoverOf(maxCount, (count) => {
      const job = keyJob(curve, 'decode', keys.subarray(0, count * keyWords), {});
      return [() => decodeOnGpu(request('decode'), job), () => decodeSteps(job)];
    }),
    sort: await crossoverOf(maxCount, (count) => {
      const job = sortJob(curve, positions.subarray(0, count * dims), {}, findBounds);
      return [() => sortRunsOnGpu(request('encode'), job), () => sortSteps(job)];
    }),
  };
  return { kernels, crossover };
}
