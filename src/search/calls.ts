// The searches of many queries at once, on an engine's backend.
import { type Call, coreOf } from '../engine/call.js';
import type { Engine } from '../engine/types.js';
import type { GpuContext } from '../gpu/context.js';
import type { CallOptions } from '../points/jobs.js';
import type { Points } from '../points/layout.js';
import type { Steps, Threads } from '../threads/steps.js';
import { countOnGpu, gpuCrossover, nearestOnGpu, withinOnGpu } from './gpu/batch.js';
import {
  type CountOptions,
  type NearestOptions,
  type NearestOutputOptions,
  nearestJob,
  type SearchJob,
  type WithinOptions,
  withinJob,
} from './job.js';
import { countSteps, nearestSteps, withinSteps } from './on-cpu.js';
import { type PointIndex, TreeIndex } from './point-index.js';
import { allocateWithin, type NearestResult, type WithinResult } from './rows.js';

async function run<Job extends SearchJob, Result>(
  engine: Engine,
  job: Job,
  options: CallOptions,
  steps: (job: Job, threads: Threads) => Steps<Result>,
  onGpu: (call: Call, context: GpuContext, job: Job) => Promise<Result>,
): Promise<Result> {
  try {
    return await coreOf(engine).run(options, {
      count: job.rows,
      crossover: engine.backend === 'gpu' ? gpuCrossover(job) : Infinity,
      onGpu: (call, context) => onGpu(call, context, job),
      onCpu: (call) => call.run(steps(job, call.threads)),
    });
  } finally {
    // If the index was transferred meanwhile, that is the cause of any error, and no result is to be trusted.
    if (job.points instanceof TreeIndex) TreeIndex.treeOf(job.points);
  }
}

/**
 * The `k` nearest points to every point, or to every one of `queries`, on the engine's backend. Row `i` is the
 * entries from `i * k` on: nearest first, and of equals the lower index. An index in place of the positions saves
 * building one. It rejects for a position that is not finite, unless `invalid` is `'last'`, and past 2^30 entries.
 */
export function findNearest(
  engine: Engine,
  positions: Points | PointIndex,
  options: NearestOptions & { distances: false; out?: { indices?: Uint32Array } },
): Promise<{ indices: Uint32Array }>;
export function findNearest<Distances extends Float32Array | Float64Array = Float64Array>(
  engine: Engine,
  positions: Points | PointIndex,
  options: NearestOptions & { distances?: true; out?: Partial<NearestResult<Distances>> },
): Promise<NearestResult<Distances>>;
export function findNearest(
  engine: Engine,
  positions: Points | PointIndex,
  options: NearestOptions & NearestOutputOptions,
): Promise<{ indices: Uint32Array; distances?: Float32Array | Float64Array }>;
export async function findNearest(
  engine: Engine,
  positions: Points | PointIndex,
  options: NearestOptions & NearestOutputOptions,
): Promise<{ indices: Uint32Array; distances?: Float32Array | Float64Array }> {
  coreOf(engine);
  const job = nearestJob(positions, options);
  await run(engine, job, options, nearestSteps, nearestOnGpu);
  return job.out;
}

/**
 * All points within `radius` of every point, or of every one of `queries`, on the engine's backend. Row `i` is
 * `indices[offsets[i]]` up to `indices[offsets[i + 1]]`. A result over 4 GiB is refused with a `RangeError` that
 * gives its size. Other errors are as for `findNearest`.
 */
export function findWithin(
  engine: Engine,
  positions: Points | PointIndex,
  options: WithinOptions & { distances: true },
): Promise<Required<WithinResult>>;
export function findWithin(
  engine: Engine,
  positions: Points | PointIndex,
  options: WithinOptions,
): Promise<WithinResult>;
export async function findWithin(
  engine: Engine,
  positions: Points | PointIndex,
  options: WithinOptions,
): Promise<WithinResult> {
  coreOf(engine);
  return run(
    engine,
    withinJob('findWithin', positions, options),
    options,
    withinSteps,
    (call, context, job) => withinOnGpu(call, context, job, (counts) => allocateWithin(job, counts)),
  );
}

/** The length of each row that `findWithin` would give, in no more memory than the counts take. */
export async function countWithin(
  engine: Engine,
  positions: Points | PointIndex,
  options: CountOptions,
): Promise<Uint32Array> {
  coreOf(engine);
  return run(engine, withinJob('countWithin', positions, options), options, countSteps, countOnGpu);
}
