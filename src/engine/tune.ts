// Which kernel, and which backend, is the faster for a curve: a guess, or measured on the user's adapter.
import { findBounds } from '../cpu/bounds.js';
import { mapSteps } from '../cpu/map.js';
import { sortSteps } from '../cpu/steps.js';
import type { Curve } from '../curve/curve.js';
import { type Direction, hasTable, type Kernel, kernelsOf } from '../curve/kernels.js';
import type { CurveShape } from '../curve/shape.js';
import { recordsWithin, takeTurn } from '../gpu/batch/call.js';
import { decodeOnGpu, encodeOnGpu, type GpuRequest, sortRunsOnGpu } from '../gpu/batch/jobs.js';
import { decodeSpec, encodeSpec, packedLayout } from '../gpu/code/map-code.js';
import type { GpuContext } from '../gpu/context.js';
import { computePass } from '../gpu/passes/dispatch.js';
import { compileMap, MapPass, recordBytes } from '../gpu/passes/map.js';
import { packParams } from '../gpu/passes/params.js';
import { encodeJob, keyJob, sortJob } from '../points/jobs.js';
import { runSync, type Steps } from '../threads/steps.js';
import type { Tuning } from './types.js';

/** A timing grows until it takes this many milliseconds, which bounds the whole on any adapter. */
const ENOUGH_MS = 8;
const SMALLEST_CALL = 2 ** 10;
const ROUNDS = 7;
/** A gain of less than this may be noise. */
const CLEAR_GAIN = 1.1;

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

/** The default kernel, unless another's median time is clearly below the default's very best. */
async function fastestKernel(
  context: GpuContext,
  curve: Curve,
  direction: Direction,
  sample: Uint32Array<ArrayBuffer>,
  count: number,
  signal?: AbortSignal,
): Promise<Kernel> {
  const kernels = kernelsOf(curve, direction);
  if (kernels.length === 1) return kernels[0];
  const { device } = context;
  const specs = kernels.map((kernel) =>
    direction === 'encode'
      ? encodeSpec(curve, kernel, { layout: packedLayout(curve.dims), positions: false }, false)
      : decodeSpec(curve, kernel, packedLayout(curve.keyWords)),
  );
  const programs = await context.wait(Promise.all(specs.map((spec) => compileMap(context, spec))), signal);
  return takeTurn(context, signal, async ({ allocate }) => {
    const runs = await context.checked(() => {
      const input = allocate('sample', 'data', sample.byteLength);
      const output = allocate('output', 'data', recordBytes(count, specs[0].outputWords));
      device.queue.writeBuffer(input, 0, sample);
      return programs.map((program) => {
        const map = new MapPass(device, program, allocate);
        device.queue.writeBuffer(map.params, 0, packParams({ count }));
        return (repeats: number): Promise<unknown> =>
          context.checked(() => {
            const encoder = device.createCommandEncoder();
            const dispatch = map.bind(input, output);
            computePass(encoder, (pass) => {
              for (let i = 0; i < repeats; i++) dispatch(pass, count);
            });
            device.queue.submit([encoder.finish()]);
            return device.queue.onSubmittedWorkDone();
          }, signal);
      });
    }, signal);
    // Many dispatches in one submission, so that the round trip does not hide the kernel. All kernels do as
    // many, so that it weighs the same on each, and they take turns, so that a busy spell does too.
    let repeats = 1;
    while (repeats < 256 && (await timeOf(() => runs[0](repeats))) < ENOUGH_MS) repeats *= 2;
    const times = runs.map((): number[] => []);
    // After two rounds, only kernels that have beaten the default go on.
    const goesOn = (i: number): boolean =>
      times[i].length < 2 || Math.min(...times[i]) < Math.min(...times[0]);
    for (let round = 0; round < ROUNDS; round++) {
      const rivals = [...runs.keys()].slice(1).filter(goesOn);
      if (rivals.length === 0) break;
      for (const i of [0, ...rivals]) times[i].push(await timeOf(() => runs[i](repeats), 1));
    }
    const marks = times.map((own, i) =>
      i === 0 ? Math.min(...own) / CLEAR_GAIN : own.sort((a, b) => a - b)[own.length >> 1],
    );
    return kernels[marks.indexOf(Math.min(...marks))];
  });
}

/** Where the two backends' times cross, each taken as a line through a small call and a large one. The GPU must win clearly. */
async function crossoverOf(
  maxCount: number,
  prepare: (count: number) => [onGpu: () => Promise<unknown>, onCpu: () => Steps],
): Promise<number> {
  const timesAt = async (count: number): Promise<[gpu: number, cpu: number]> => {
    const [onGpu, onCpu] = prepare(count);
    return [CLEAR_GAIN * (await timeOf(onGpu)), await timeOf(() => runSync(onCpu()))];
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
      return [() => encodeOnGpu(request('encode'), job), () => mapSteps(job)];
    }),
    decode: await crossoverOf(maxCount, (count) => {
      const job = keyJob(curve, 'decode', keys.subarray(0, count * keyWords), {});
      return [() => decodeOnGpu(request('decode'), job), () => mapSteps(job)];
    }),
    sort: await crossoverOf(maxCount, (count) => {
      const job = sortJob(curve, positions.subarray(0, count * dims), {}, findBounds);
      return [() => sortRunsOnGpu(request('encode'), job), () => sortSteps(job)];
    }),
  };
  return { kernels, crossover };
}
