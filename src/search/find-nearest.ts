import { coreOf } from '../engine/call.js';
import type { Engine } from '../engine/types.js';
import type { Points } from '../points/layout.js';
import { gpuCrossover, nearestOnGpu } from './gpu/nearest.js';
import { type NearestOptions, nearestJob } from './job.js';
import type { Rows } from './nearest.js';
import { nearestOnCpu } from './on-cpu.js';
import type { PointIndex } from './point-index.js';

/**
 * The `k` nearest points to every point, or to every one of `queries`, on the engine's backend. Row `i` is the
 * entries from `i * k` on: nearest first, and of equals the lower index. An index saves building one.
 */
export async function findNearest(
  engine: Engine,
  positions: Points | PointIndex,
  options: NearestOptions,
): Promise<Rows> {
  const core = coreOf(engine);
  const job = await nearestJob(core, positions, options);
  const hasWork = job.tree.count > 0 && job.queries.count > 0;
  await core.run(options, {
    count: job.out.indices.length / job.k,
    crossover: hasWork ? gpuCrossover(job) : Infinity,
    onGpu: async (call, context) => (hasWork ? nearestOnGpu({ ...call, context }, job) : undefined),
    onCpu: async (call) => (hasWork ? nearestOnCpu(call, job) : undefined),
  });
  return job.out;
}
