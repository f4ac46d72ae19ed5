// How code outside the engine's class runs a call on an engine. No entry exports this.
import { show } from '../base/checks.js';
import type { CurveShape } from '../curve/shape.js';
import type { GpuContext } from '../gpu/context.js';
import type { CallOptions } from '../points/jobs.js';
import type { Work } from '../threads/work.js';
import type { Engine, Tuning } from './types.js';

/** A call in progress. Its promises reject once the signal aborts or the engine is destroyed. */
export interface Call {
  signal?: AbortSignal;
  /** How many threads `share` uses, the calling one included. */
  threads: number;
  /** Tells `onProgress`, unless as much has been reported. */
  report(done: number): void;
  /** Runs slices of work with the event loop in between, and reports the number that each yields. */
  run(steps: Iterable<number>): Promise<void>;
  /** Deals the pieces out among the threads. With one thread, all are done `here`. */
  share<Shared, Input, Output>(work: Work<Shared, Input, Output>): Promise<void>;
}

/** One call, and the two ways to do it. */
export interface Route<Result> {
  /** The total of the progress. A call of 0 goes to `onCpu` on any engine. */
  count: number;
  /** The least `count` for which an `'auto'` engine takes the GPU. */
  crossover: number;
  /** After a `GpuFailure`, an `'auto'` engine goes on with `onCpu`. */
  onGpu(call: Call, context: GpuContext): Promise<Result>;
  /** `done` is what the GPU reported before it failed. */
  onCpu(call: Call, done: number): Promise<Result>;
}

export interface EngineCore {
  run<Result>(options: CallOptions, route: Route<Result>): Promise<Result>;
  /** For data that stays on the GPU. It throws if the engine is destroyed or runs on the CPU. */
  context(): GpuContext;
  tuning(curve: CurveShape): Tuning;
}

export const cores: WeakMap<Engine, EngineCore> = new WeakMap();

export function coreOf(engine: Engine): EngineCore {
  const core = cores.get(engine);
  if (core) return core;
  throw new TypeError(`engine must come from await createEngine(), got ${show(engine)}`);
}
