// The calls on a curve, each with its way on the GPU and its way on the CPU.
import { findBounds } from '../cpu/bounds.js';
import { mergeSteps } from '../cpu/merge.js';
import { encodeOnThreads, mapOnThreads, sortOnThreads } from '../cpu/threaded.js';
import { type CurveShape, levelsOf } from '../curve/shape.js';
import { decodeOnGpu, encodeOnGpu, type GpuRequest, sortRunsOnGpu } from '../gpu/batch/jobs.js';
import type { OrderBackend } from '../order/steps.js';
import { type KeyJob, type PointRequest, type SortJob, type SortResult, withGrid } from '../points/jobs.js';
import type { Steps, Threads } from '../threads/steps.js';
import type { Call, Route } from './call.js';
import type { Router } from './router.js';
import type { Tuning } from './types.js';

type Work = keyof Tuning['crossover'];

/** What the GPU's chunks in flight hold together, and so what one wait for a read-back covers. */
const WORDS_A_READ_BACK = 3 * 2 ** 20;

/** Rough figures, after the benchmark's rates by number of axes. */
function costOf(curve: CurveShape, work: Work, count: number): Route<void>['cost'] {
  const { dims, keyWords } = curve;
  const nanoseconds = 0.1 * dims * (levelsOf(curve) + 8) + (work === 'sort' ? 15 * keyWords : 0);
  const waitsFor = (words: number): number => Math.ceil((count * words) / WORDS_A_READ_BACK);
  return {
    cpuMs: (count * nanoseconds) / 1e6,
    readBacks: waitsFor(dims) + (work === 'sort' ? waitsFor(keyWords + 1) : 0),
  };
}

function curveRoute(
  router: Router,
  work: Work,
  { curve, count, kernel }: Pick<KeyJob, 'curve' | 'count' | 'kernel'>,
  onGpu: (request: GpuRequest, call: Call) => Promise<void>,
  onCpu: (threads: Threads) => Steps,
): Route<void> {
  const { kernels, crossover } = router.tuning(curve);
  const chosen = kernel === 'auto' ? kernels[work === 'decode' ? work : 'encode'] : kernel;
  return {
    count,
    crossover: crossover[work],
    // A measured crossover has the read-backs in it.
    cost: router.isTuned(curve) ? { cpuMs: 0, readBacks: 0 } : costOf(curve, work, count),
    onGpu: (call, context) => onGpu({ ...call, context, kernel: chosen }, call),
    onCpu: (call) => call.run(onCpu(call.threads)),
  };
}

export function encodeRoute(router: Router, job: PointRequest<Uint32Array>): Route<void> {
  return curveRoute(
    router,
    'encode',
    job,
    (request) => encodeOnGpu(request, withGrid(job, findBounds)),
    (threads) => encodeOnThreads(job, threads),
  );
}

/** The job runs the kernel of `curve` in `direction`. */
export function keyRoute(router: Router, curve: CurveShape, direction: Work, job: KeyJob): Route<void> {
  return curveRoute(
    router,
    direction,
    { ...job, curve },
    (request) => decodeOnGpu(request, job),
    (threads) => mapOnThreads(job, threads),
  );
}

export function sortRoute(router: Router, given: SortJob | PointRequest<SortResult>): Route<void> {
  const onGpu = async (request: GpuRequest, call: Call): Promise<void> => {
    const job = 'grid' in given ? given : withGrid(given, findBounds);
    // Encoding counts as the first half of the progress.
    const runs = await sortRunsOnGpu({ ...request, report: (done) => request.report(done >>> 1) }, job);
    if (runs.length > 1) await call.run(mergeSteps(job, runs));
  };
  return curveRoute(router, 'sort', given, onGpu, (threads) => sortOnThreads(given, threads));
}

/** For work that runs on the CPU within `call`, but for its sorts, each of which may take the GPU. */
export function backendOf(router: Router, call: Call, threads: Threads): OrderBackend {
  return {
    threads,
    *sort(job) {
      const route = sortRoute(router, job);
      if (router.mayUseGpu(route)) yield router.route(call.silent(), route);
      else yield* sortOnThreads(job, threads);
      yield 1;
    },
  };
}
