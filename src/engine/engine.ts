// Sends each call to the GPU or the CPU, and from a failed GPU on to the CPU.

import { Cache } from '../base/cache.js';
import { show } from '../base/checks.js';
import { findBounds } from '../cpu/bounds.js';
import { mergeSteps } from '../cpu/merge.js';
import { decodeSteps, encodeSteps, sortSteps } from '../cpu/steps.js';
import { type Curve, checkCurve, mortonOf } from '../curve/curve.js';
import { checkKernel, type Direction, type Kernel } from '../curve/kernels.js';
import { type CurveShape, curveId } from '../curve/shape.js';
import { type AdapterInfo, describeAdapter } from '../gpu/adapter.js';
import { decodeOnGpu, encodeOnGpu, type GpuRequest, sortRunsOnGpu } from '../gpu/batch/jobs.js';
import { GpuContext, GpuFailure } from '../gpu/context.js';
import { createDecoder } from '../gpu/resident/decoder.js';
import { createEncoder } from '../gpu/resident/encoder.js';
import { createGather } from '../gpu/resident/gather.js';
import { DISPOSE } from '../gpu/resident/recording.js';
import { createSorter } from '../gpu/resident/sorter.js';
import type * as Resident from '../gpu/resident/types.js';
import {
  type BatchOptions,
  checkBatch,
  type DecodeOptions,
  type EncodeOptions,
  encodeJob,
  keyJob,
  type SortOptions,
  type SortResult,
  sortJob,
} from '../points/jobs.js';
import type { Points } from '../points/layout.js';
import { runSteps } from './cpu-steps.js';
import { defaultTuning, measureTuning } from './tune.js';
import type { Engine, EngineInfo, Tuning } from './types.js';

export interface GpuChoice {
  device: GPUDevice;
  adapter: AdapterInfo;
  isOwned: boolean;
}

/** One call, and the two ways to do it. */
interface Route {
  curve: CurveShape;
  work: keyof Tuning['crossover'];
  direction: Direction;
  count: number;
  kernel: Kernel | 'auto';
  /** It may return steps that are left for the CPU. */
  onGpu(request: GpuRequest): Promise<Iterable<number> | undefined> | Promise<void>;
  /** `done` is what the GPU reported before it failed. */
  onCpu(done: number): Iterable<number>;
}

/** Through a weak reference, since a borrowed device outlives its engines. */
function watchForLoss(device: GPUDevice, listener: WeakRef<(failure: GpuFailure) => void>): void {
  device.lost.then(({ reason, message }) =>
    listener.deref()?.(new GpuFailure(`the GPU device was lost: ${message || reason}`)),
  );
}

export class RoutingEngine implements Engine {
  readonly #gpu?: GpuChoice & { context: GpuContext };
  readonly #isAuto: boolean;
  readonly #tunings = new Cache<Tuning>(256);
  #cpuReason?: string;
  #destroyed?: Error;

  readonly #onLoss = (failure: GpuFailure): void => {
    this.#gpu?.context.close(failure);
    this.#leaveGpu(failure);
  };

  /** A string says why there is no GPU. */
  constructor(choice: GpuChoice | string, isAuto: boolean) {
    this.#isAuto = isAuto;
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
    if (reason !== undefined || !this.#gpu) return { description: 'CPU', reason };
    return { description: describeAdapter(this.#gpu.adapter), adapter: { ...this.#gpu.adapter } };
  }

  get device(): GPUDevice | undefined {
    return this.backend === 'gpu' ? this.#gpu?.device : undefined;
  }

  async encode(curve: Curve, points: Points, options: EncodeOptions = {}): Promise<Uint32Array> {
    const job = encodeJob(curve, points, options, findBounds);
    await this.#run(options, {
      ...job,
      work: 'encode',
      direction: 'encode',
      onGpu: (request) => encodeOnGpu(request, job),
      onCpu: (done) => encodeSteps(job, done),
    });
    return job.out;
  }

  decode(curve: Curve, keys: Uint32Array, options?: DecodeOptions): Promise<Uint32Array> {
    return this.#fromKeys(curve, 'decode', keys, options);
  }

  mortonToHilbert(curve: Curve, codes: Uint32Array, options?: DecodeOptions): Promise<Uint32Array> {
    return this.#fromKeys(curve, 'encode', codes, options, mortonOf);
  }

  hilbertToMorton(curve: Curve, keys: Uint32Array, options?: DecodeOptions): Promise<Uint32Array> {
    return this.#fromKeys(curve, 'decode', keys, options, mortonOf);
  }

  async sort(curve: Curve, points: Points, options: SortOptions = {}): Promise<SortResult> {
    const job = sortJob(curve, points, options, findBounds);
    await this.#run(options, {
      ...job,
      work: 'sort',
      direction: 'encode',
      // Encoding counts as the first half of the progress.
      async onGpu(request) {
        const runs = await sortRunsOnGpu({ ...request, report: (done) => request.report(done >>> 1) }, job);
        return runs.length > 1 ? mergeSteps(job, runs) : undefined;
      },
      onCpu: () => sortSteps(job),
    });
    return job.out;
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

  async createGather(options: Resident.GatherOptions): Promise<Resident.Gather> {
    return createGather(this.#context(), options);
  }

  async tune(curve: Curve, options: { signal?: AbortSignal } = {}): Promise<Tuning> {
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
    if (typeof options !== 'object' || options === null) {
      throw new TypeError(`options must be an object with maxCount, got ${show(options)}`);
    }
    const kernel = checkKernel(curve, direction, options.kernel);
    return kernel === 'auto' ? this.#tuning(curve).kernels[direction] : kernel;
  }

  async #fromKeys(
    curve: Curve,
    direction: Direction,
    keys: Uint32Array,
    options: DecodeOptions = {},
    other?: (curve: Curve) => Curve,
  ): Promise<Uint32Array> {
    const job = keyJob(curve, direction, keys, options, other);
    await this.#run(options, {
      ...job,
      curve,
      work: direction,
      direction,
      onGpu: (request) => decodeOnGpu(request, job),
      onCpu: (done) => decodeSteps(job, done),
    });
    return job.out;
  }

  async #run({ signal, onProgress }: BatchOptions, route: Route): Promise<void> {
    const { count } = route;
    const check = (): void => {
      this.#throwIfDestroyed();
      signal?.throwIfAborted();
    };
    let reported = 0;
    const report = (done: number): void => {
      if (done <= reported) return;
      reported = done;
      onProgress?.(done, count);
    };
    check();
    if (count === 0) return;

    const { kernels, crossover } = this.#tuning(route.curve);
    let steps: Iterable<number> | undefined;
    if (this.backend === 'cpu' || (this.#isAuto && count < crossover[route.work])) {
      steps = route.onCpu(0);
    } else {
      const kernel = route.kernel === 'auto' ? kernels[route.direction] : route.kernel;
      try {
        steps = (await route.onGpu({ context: this.#context(), kernel, signal, report })) ?? undefined;
      } catch (error) {
        if (!this.#leaveGpu(error)) throw error;
        steps = route.onCpu(reported);
      }
    }
    await runSteps(steps ?? [count], count, report, check);
  }
}
