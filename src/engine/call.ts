// How code outside the engine's class runs a call on an engine. No entry exports this.
import { show } from '../base/checks.js';
import type { GpuContext } from '../gpu/context.js';
import type { CallOptions } from '../points/jobs.js';
import { nextTask } from '../threads/next-task.js';
import type { Pool } from '../threads/pool.js';
import type { Steps, Threads } from '../threads/steps.js';
import type { Engine } from './types.js';

/** Milliseconds of work between two turns of the event loop. */
const SLICE_MS = 5;

/** A call in progress. */
export interface Call {
  signal?: AbortSignal;
  threads: Threads;
  /** Tells `onProgress` of `done` points, unless as many have been reported. */
  report(done: number): void;
  /**
   * Runs `steps` with the event loop in between, and reports their progress as that of the whole call. It rejects
   * once the signal aborts or the engine is destroyed.
   */
  run<Result>(steps: Steps<Result>): Promise<Result>;
  /** The same call, for a part of it whose progress is not that of the whole. */
  silent(): Call;
}

/** One call, and the two ways to do it. */
export interface Route<Result> {
  /** The total of the progress. A call of 0 goes to `onCpu` on any engine. */
  count: number;
  /** The least `count` for which an `'auto'` engine takes the GPU. */
  crossover: number;
  /**
   * For a host whose read-backs are slow: one thread's time, and the read-backs that the GPU waits for in series.
   * By default a millisecond for each `crossover` points, and one read-back.
   */
  cost?: { cpuMs: number; readBacks: number };
  /** After a `GpuFailure`, an `'auto'` engine starts again with `onCpu`. */
  onGpu(call: Call, context: GpuContext): Promise<Result>;
  onCpu(call: Call): Promise<Result>;
}

export interface EngineCore {
  run<Result>(options: CallOptions, route: Route<Result>): Promise<Result>;
  /** For data that stays on the GPU. It throws if the engine is destroyed or runs on the CPU. */
  context(): GpuContext;
  pool: Pool;
}

export const cores: WeakMap<Engine, EngineCore> = new WeakMap();

export function coreOf(engine: Engine): EngineCore {
  const core = cores.get(engine);
  if (core) return core;
  throw new TypeError(`engine must come from await createEngine(), got ${show(engine)}`);
}

/** A call on `count` points. `check` throws to end it. */
export function openCall(
  { signal, onProgress }: CallOptions,
  count: number,
  threads: Threads,
  check: () => void,
): Call {
  let reported = 0;
  const report = (done: number): void => {
    if (done <= reported) return;
    reported = done;
    onProgress?.(done, count);
  };
  async function run<Result>(steps: Steps<Result>): Promise<Result> {
    for (let due = performance.now() + SLICE_MS; ; ) {
      check();
      const { done, value } = steps.next();
      if (done) return value;
      // The whole count is reported once the call has succeeded.
      if (typeof value === 'number') report(Math.min(Math.floor(value * count), count - 1));
      if (typeof value === 'number' && performance.now() < due) continue;
      await (typeof value === 'number' ? nextTask() : value);
      due = performance.now() + SLICE_MS;
    }
  }
  return { signal, threads, report, run, silent: () => openCall({ signal }, count, threads, check) };
}
