// Sends each call to the GPU or the CPU, and from a failed GPU on to the CPU.
import { Cache } from '../base/cache.js';
import type { Curve } from '../curve/curve.js';
import { type CurveShape, curveId } from '../curve/shape.js';
import { type AdapterInfo, describeAdapter } from '../gpu/adapter.js';
import { GpuContext, GpuFailure } from '../gpu/context.js';
import { type CallOptions, checkCall } from '../points/jobs.js';
import type { Pool } from '../threads/pool.js';
import { PoolThreads } from '../threads/pool-threads.js';
import { type Call, type EngineCore, openCall, type Route } from './call.js';
import { ReadBackTime } from './read-back.js';
import { defaultTuning, measureTuning } from './tune.js';
import type { EngineInfo, Tuning } from './types.js';

export interface GpuChoice {
  device: GPUDevice;
  adapter: AdapterInfo;
  isOwned: boolean;
}

/** Through a weak reference, since a borrowed device outlives its engines. */
function watchForLoss(device: GPUDevice, listener: WeakRef<(failure: GpuFailure) => void>): void {
  device.lost.then(({ reason, message }) =>
    listener.deref()?.(new GpuFailure(`the GPU device was lost: ${message || reason}`)),
  );
}

/** Workers would outlive an engine that a program drops without `destroy`. */
const abandonedPools = /* @__PURE__ */ new FinalizationRegistry<Pool>((pool) => pool.close());

export class Router implements EngineCore {
  readonly pool: Pool;
  readonly #gpu?: GpuChoice & { context: GpuContext };
  /** Only an `'auto'` engine with a GPU has it. */
  readonly #readBack?: ReadBackTime;
  readonly #tunings = new Cache<Tuning>(256);
  #cpuReason?: string;
  #destroyed?: Error;

  readonly #onLoss = (failure: GpuFailure): void => {
    this.#gpu?.context.close(failure);
    this.#leaveGpu(failure);
  };

  /** A string says why there is no GPU. */
  constructor(choice: GpuChoice | string, isAuto: boolean, pool: Pool) {
    this.pool = pool;
    if (pool.size > 1) abandonedPools.register(this, pool);
    if (typeof choice === 'string') {
      this.#cpuReason = choice;
      return;
    }
    this.#gpu = { ...choice, context: new GpuContext(choice.device) };
    if (isAuto) this.#readBack = new ReadBackTime(this.#gpu.context);
    watchForLoss(choice.device, new WeakRef(this.#onLoss));
  }

  /** While the backend is the GPU. */
  get device(): GPUDevice | undefined {
    return this.#cpuReason === undefined ? this.#gpu?.device : undefined;
  }

  get info(): EngineInfo {
    const threads = this.pool.size;
    const adapter = this.device && this.#gpu?.adapter;
    if (adapter) return { description: describeAdapter(adapter), adapter: { ...adapter }, threads };
    return {
      description: threads > 1 ? `CPU (${threads} threads)` : 'CPU',
      reason: this.#cpuReason,
      threads,
    };
  }

  context(): GpuContext {
    this.#throwIfDestroyed();
    if (this.#gpu && this.device) return this.#gpu.context;
    throw new Error(`this needs a GPU, and the engine runs on the CPU: ${this.#cpuReason}`);
  }

  tuning(curve: CurveShape): Tuning {
    return this.#tunings.peek(curveId(curve)) ?? defaultTuning(curve);
  }

  isTuned(curve: CurveShape): boolean {
    return this.#tunings.peek(curveId(curve)) !== undefined;
  }

  async tune(curve: Curve, signal?: AbortSignal): Promise<Tuning> {
    this.#throwIfDestroyed();
    const measured = this.device && (await this.#tryGpu((context) => measureTuning(context, curve, signal)));
    if (!measured) {
      return { ...defaultTuning(curve), crossover: { encode: Infinity, decode: Infinity, sort: Infinity } };
    }
    this.#tunings.delete(curveId(curve));
    return structuredClone(this.#tunings.get(curveId(curve), () => measured.result));
  }

  async run<Result>(options: CallOptions, route: Route<Result>): Promise<Result> {
    checkCall(options);
    const check = (): void => {
      this.#throwIfDestroyed();
      options.signal?.throwIfAborted();
    };
    check();
    const threads = new PoolThreads(this.pool);
    const call = openCall(options, route.count, threads, check);
    try {
      const result = await this.route(call, route);
      await threads.confirm();
      check();
      call.report(route.count);
      check();
      return result;
    } finally {
      await threads.close();
    }
  }

  /** Does `route` within a call that is in progress. */
  async route<Result>(call: Call, route: Route<Result>): Promise<Result> {
    const isForGpu = this.mayUseGpu(route) && !(this.#readBack && (await this.#isCpuSooner(route)));
    const done = isForGpu && this.device && (await this.#tryGpu((context) => route.onGpu(call, context)));
    return done ? done.result : route.onCpu(call);
  }

  mayUseGpu({ count, crossover }: Route<unknown>): boolean {
    return this.device !== undefined && count > 0 && !(this.#readBack && count < crossover);
  }

  destroy(): void {
    this.#destroyed ??= new Error('the engine was destroyed');
    this.pool.close(this.#destroyed);
    this.#gpu?.context.close(this.#destroyed);
    if (this.#gpu?.isOwned) this.#gpu.device.destroy();
  }

  #throwIfDestroyed(): void {
    if (this.#destroyed) throw this.#destroyed;
  }

  /** Whether the CPU would be done before the GPU's read-backs alone. Each further thread counts for half. */
  async #isCpuSooner({ count, crossover, cost }: Route<unknown>): Promise<boolean> {
    const { cpuMs, readBacks } = cost ?? { cpuMs: count / crossover, readBacks: 1 };
    const readBackMs = readBacks > 0 ? await this.#readBack?.get() : 0;
    return (2 * cpuMs) / (this.pool.size + 1) < readBacks * (readBackMs ?? 0);
  }

  /** Undefined if the GPU failed, and the engine goes on without it. */
  async #tryGpu<Result>(
    work: (context: GpuContext) => Promise<Result>,
  ): Promise<{ result: Result } | undefined> {
    const start = (): Promise<Result> => work(this.context());
    try {
      return { result: await (this.#readBack?.during(start) ?? start()) };
    } catch (error) {
      if (this.#leaveGpu(error)) return undefined;
      throw error;
    }
  }

  /** Whether `error` is one that this engine answers by going on without its GPU. */
  #leaveGpu(error: unknown): boolean {
    if (!this.#readBack || this.#destroyed || !(error instanceof GpuFailure)) return false;
    this.#cpuReason ??= error.message;
    this.#gpu?.context.buffers.stopKeeping();
    return true;
  }
}
