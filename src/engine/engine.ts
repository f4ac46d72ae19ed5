// Sends each call to the GPU or the CPU, and from a failed GPU on to the CPU.

import { Cache } from '../base/cache.js';
import { checkObject } from '../base/checks.js';
import { warnOfSlips } from '../base/options.js';
import { findBounds } from '../cpu/bounds.js';
import { mapSteps } from '../cpu/map.js';
import { mergeSteps } from '../cpu/merge.js';
import { encodeSteps, sortSteps } from '../cpu/steps.js';
import { type Curve, checkCurve, mortonOf } from '../curve/curve.js';
import { checkKernel, type Direction, type Kernel } from '../curve/kernels.js';
import { type CurveShape, curveId } from '../curve/shape.js';
import { type AdapterInfo, describeAdapter } from '../gpu/adapter.js';
import { decodeOnGpu, encodeOnGpu, type GpuRequest, sortRunsOnGpu } from '../gpu/batch/jobs.js';
import { GpuContext, GpuFailure } from '../gpu/context.js';
import { createDecoder } from '../gpu/resident/decoder.js';
import { createEncoder } from '../gpu/resident/encoder.js';
import { createGather } from '../gpu/resident/gather.js';
import { createKeySorter, type KeySorter, type KeySorterOptions } from '../gpu/resident/key-sorter.js';
import { DISPOSE } from '../gpu/resident/recording.js';
import { createSorter } from '../gpu/resident/sorter.js';
import type * as Resident from '../gpu/resident/types.js';
import { orderJob, type SpatialOrderOptions } from '../order/job.js';
import {
  type BatchOptions,
  type CallOptions,
  checkBatch,
  checkCall,
  type DecodeOptions,
  type EncodeOptions,
  encodeRequest,
  keyJob,
  type PointRequest,
  type SortJob,
  type SortOptions,
  type SortResult,
  sortRequest,
  withGrid,
} from '../points/jobs.js';
import type { Points } from '../points/layout.js';
import { MEANT, warnOfKeySlips, warnOfPointSlips } from '../points/slips.js';
import type { Pool } from '../threads/pool.js';
import { PoolThreads } from '../threads/pool-threads.js';
import { type Call, cores, openCall, type Route } from './call.js';
import { orderInCall } from './order.js';
import { defaultTuning, measureTuning } from './tune.js';
import type { Engine, EngineInfo, Tuning } from './types.js';

export interface GpuChoice {
  device: GPUDevice;
  adapter: AdapterInfo;
  isOwned: boolean;
}

/** A call on a curve, which the curve's tuning routes. */
interface CurveCall {
  curve: CurveShape;
  work: keyof Tuning['crossover'];
  direction: Direction;
  count: number;
  kernel: Kernel | 'auto';
  onGpu(request: GpuRequest, call: Call): Promise<void>;
  onCpu: Route<void>['onCpu'];
}

/** Through a weak reference, since a borrowed device outlives its engines. */
function watchForLoss(device: GPUDevice, listener: WeakRef<(failure: GpuFailure) => void>): void {
  device.lost.then(({ reason, message }) =>
    listener.deref()?.(new GpuFailure(`the GPU device was lost: ${message || reason}`)),
  );
}

/** Workers would outlive an engine that a program drops without `destroy`. */
const abandonedPools = /* @__PURE__ */ new FinalizationRegistry<Pool>((pool) => pool.close());

export class RoutingEngine implements Engine {
  readonly #gpu?: GpuChoice & { context: GpuContext };
  readonly #isAuto: boolean;
  readonly #pool: Pool;
  readonly #tunings = new Cache<Tuning>(256);
  #cpuReason?: string;
  #destroyed?: Error;

  readonly #onLoss = (failure: GpuFailure): void => {
    this.#gpu?.context.close(failure);
    this.#leaveGpu(failure);
  };

  /** A string says why there is no GPU. */
  constructor(choice: GpuChoice | string, isAuto: boolean, pool: Pool) {
    this.#pool = pool;
    this.#isAuto = isAuto;
    cores.set(this, {
      run: (options, route) => this.#run(options, route),
      context: () => this.#context(),
      tuning: (curve) => this.#tuning(curve),
      pool,
    });
    if (pool.size > 1) abandonedPools.register(this, pool);
    if (typeof choice === 'string') {
      this.#cpuReason = choice;
      return;
    }
    this.#gpu = { ...choice, context: new GpuContext(choice.device) };
    watchForLoss(choice.device, new WeakRef(this.#onLoss));
  }

  get backend(): 'gpu' | 'cpu' {
    return this.#cpuReason === undefined ? 'gpu' : 'cpu';
  }

  get info(): EngineInfo {
    const reason = this.#cpuReason;
    const threads = this.#pool.size;
    if (reason !== undefined || !this.#gpu)
      return { description: threads > 1 ? `CPU (${threads} threads)` : 'CPU', reason, threads };
    return { description: describeAdapter(this.#gpu.adapter), adapter: { ...this.#gpu.adapter }, threads };
  }

  get device(): GPUDevice | undefined {
    return this.backend === 'gpu' ? this.#gpu?.device : undefined;
  }

  async encode(curve: Curve, points: Points, options: EncodeOptions = {}): Promise<Uint32Array> {
    warnOfPointSlips('engine.encode', options);
    const job = encodeRequest(curve, points, options);
    await this.#runBatch(options, {
      ...job,
      work: 'encode',
      direction: 'encode',
      onGpu: (request) => encodeOnGpu(request, withGrid(job, findBounds)),
      onCpu: (call) => call.run(encodeSteps(job, call.threads)),
    });
    return job.out;
  }

  decode(curve: Curve, keys: Uint32Array, options?: DecodeOptions): Promise<Uint32Array> {
    return this.#fromKeys('decode', curve, keys, options);
  }

  mortonToHilbert(curve: Curve, codes: Uint32Array, options?: DecodeOptions): Promise<Uint32Array> {
    return this.#fromKeys('mortonToHilbert', curve, codes, options);
  }

  hilbertToMorton(curve: Curve, keys: Uint32Array, options?: DecodeOptions): Promise<Uint32Array> {
    return this.#fromKeys('hilbertToMorton', curve, keys, options);
  }

  async sort(curve: Curve, points: Points, options: SortOptions = {}): Promise<SortResult> {
    warnOfPointSlips('engine.sort', options);
    const job = sortRequest(curve, points, options);
    await this.#sort(job, options);
    return job.out;
  }

  async spatialOrder(points: Points, options: SpatialOrderOptions = {}): Promise<Uint32Array> {
    const job = orderJob('engine.spatialOrder', points, options);
    // Each of its sorts is routed on its own.
    const run = (call: Call): Promise<Uint32Array> =>
      orderInCall(call, job, (...sort) => this.#sort(...sort));
    return this.#run(options, { count: job.view.count, crossover: Infinity, onGpu: run, onCpu: run });
  }

  async createEncoder(curve: Curve, options: Resident.EncoderOptions): Promise<Resident.Encoder> {
    return createEncoder(this.#context(), curve, this.#residentKernel(curve, 'encode', options), options);
  }

  async createDecoder(curve: Curve, options: Resident.DecoderOptions): Promise<Resident.Decoder> {
    return createDecoder(this.#context(), curve, this.#residentKernel(curve, 'decode', options), options);
  }

  async createSorter(curve: Curve, options: Resident.SorterOptions): Promise<Resident.Sorter> {
    return createSorter(this.#context(), curve, this.#residentKernel(curve, 'encode', options), options);
  }

  async createKeySorter(options: KeySorterOptions): Promise<KeySorter> {
    return createKeySorter(this.#context(), options);
  }

  async createGather(options: Resident.GatherOptions): Promise<Resident.Gather> {
    return createGather(this.#context(), options);
  }

  async tune(curve: Curve, options: { signal?: AbortSignal } = {}): Promise<Tuning> {
    warnOfSlips('engine.tune', options, ['signal'], MEANT);
    checkBatch(curve, 'encode', options);
    this.#throwIfDestroyed();
    try {
      if (this.backend === 'gpu') {
        const tuning = await measureTuning(this.#context(), curve, options.signal);
        this.#tunings.delete(curveId(curve));
        return structuredClone(this.#tunings.get(curveId(curve), () => tuning));
      }
    } catch (error) {
      if (!this.#leaveGpu(error)) throw error;
    }
    return { ...defaultTuning(curve), crossover: { encode: Infinity, decode: Infinity, sort: Infinity } };
  }

  destroy(): void {
    this.#destroyed ??= new Error('the engine was destroyed');
    this.#pool.close(this.#destroyed);
    this.#gpu?.context.close(this.#destroyed);
    if (this.#gpu?.isOwned) this.#gpu.device.destroy();
  }

  [DISPOSE](): void {
    this.destroy();
  }

  #throwIfDestroyed(): void {
    if (this.#destroyed) throw this.#destroyed;
  }

  #context(): GpuContext {
    this.#throwIfDestroyed();
    if (this.#gpu && this.backend === 'gpu') return this.#gpu.context;
    throw new Error(`this needs a GPU, and the engine runs on the CPU: ${this.#cpuReason}`);
  }

  /** Whether `error` is one that this engine answers by going on without its GPU. */
  #leaveGpu(error: unknown): boolean {
    if (!this.#isAuto || this.#destroyed || !(error instanceof GpuFailure)) return false;
    this.#cpuReason ??= error.message;
    this.#gpu?.context.buffers.stopKeeping();
    return true;
  }

  #tuning(curve: CurveShape): Tuning {
    return this.#tunings.peek(curveId(curve)) ?? defaultTuning(curve);
  }

  #residentKernel(curve: Curve, direction: Direction, options: Resident.DecoderOptions): Kernel {
    checkCurve(curve);
    checkObject(options, 'options must be an object with maxCount');
    const kernel = checkKernel(curve, direction, options.kernel);
    return kernel === 'auto' ? this.#tuning(curve).kernels[direction] : kernel;
  }

  async #fromKeys(
    method: 'decode' | 'mortonToHilbert' | 'hilbertToMorton',
    curve: Curve,
    keys: Uint32Array,
    options: DecodeOptions = {},
  ): Promise<Uint32Array> {
    warnOfKeySlips(`engine.${method}`, options);
    const direction = method === 'mortonToHilbert' ? 'encode' : 'decode';
    const job = keyJob(curve, direction, keys, options, method === 'decode' ? undefined : mortonOf);
    await this.#runBatch(options, {
      ...job,
      curve,
      work: direction,
      direction,
      onGpu: (request) => decodeOnGpu(request, job),
      onCpu: (call) => call.run(mapSteps(job, call.threads)),
    });
    return job.out;
  }

  #sort(given: SortJob | PointRequest<SortResult>, options: CallOptions): Promise<void> {
    return this.#runBatch(options, {
      ...given,
      work: 'sort',
      direction: 'encode',
      // Encoding counts as the first half of the progress.
      async onGpu(request, call) {
        const job = 'grid' in given ? given : withGrid(given, findBounds);
        const runs = await sortRunsOnGpu({ ...request, report: (done) => request.report(done >>> 1) }, job);
        if (runs.length > 1) await call.run(mergeSteps(job, runs));
      },
      onCpu: (call) => call.run(sortSteps(given, call.threads)),
    });
  }

  #runBatch(options: BatchOptions, batch: CurveCall): Promise<void> {
    const { kernels, crossover } = this.#tuning(batch.curve);
    const kernel = batch.kernel === 'auto' ? kernels[batch.direction] : batch.kernel;
    return this.#run(options, {
      ...batch,
      crossover: crossover[batch.work],
      onGpu: (call, context) => batch.onGpu({ ...call, context, kernel }, call),
    });
  }

  async #run<Result>(options: CallOptions, route: Route<Result>): Promise<Result> {
    checkCall(options);
    const { count } = route;
    const check = (): void => {
      this.#throwIfDestroyed();
      options.signal?.throwIfAborted();
    };
    check();
    const threads = new PoolThreads(this.#pool);
    const call = openCall(options, count, threads, check);
    try {
      const result = await this.#onBackend(call, route);
      await threads.confirm();
      check();
      call.report(count);
      check();
      return result;
    } finally {
      await threads.close();
    }
  }

  async #onBackend<Result>(call: Call, route: Route<Result>): Promise<Result> {
    if (this.backend === 'gpu' && route.count > 0 && !(this.#isAuto && route.count < route.crossover)) {
      try {
        return await route.onGpu(call, this.#context());
      } catch (error) {
        if (!this.#leaveGpu(error)) throw error;
      }
    }
    return route.onCpu(call);
  }
}
