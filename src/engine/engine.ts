// The methods of an engine. Each checks its arguments, and hands the call to the router.
import { checkObject } from '../base/checks.js';
import { warnOfTypos } from '../base/options.js';
import { shareView } from '../cpu/views.js';
import { type Curve, checkCurve, mortonOf } from '../curve/curve.js';
import { checkKernel, type Direction, type Kernel } from '../curve/kernels.js';
import { createDecoder } from '../gpu/resident/decoder.js';
import { createEncoder } from '../gpu/resident/encoder.js';
import { createGather } from '../gpu/resident/gather.js';
import { createKeySorter, type KeySorter, type KeySorterOptions } from '../gpu/resident/key-sorter.js';
import { DISPOSE } from '../gpu/resident/recording.js';
import { createSorter } from '../gpu/resident/sorter.js';
import type * as Resident from '../gpu/resident/types.js';
import { type DetailOrder, detailSteps } from '../order/detail-order.js';
import {
  orderJob,
  type PositionJob,
  type PositionOptions,
  positionJob,
  type SpatialOrderOptions,
} from '../order/job.js';
import { orderSteps } from '../order/spatial-order.js';
import type { OrderBackend } from '../order/steps.js';
import { type ThinOptions, thinJob, thinSteps } from '../order/thin.js';
import {
  type CallOptions,
  checkBatch,
  type DecodeOptions,
  type EncodeOptions,
  encodeRequest,
  keyJob,
  type SortOptions,
  type SortResult,
  sortRequest,
} from '../points/jobs.js';
import type { Points } from '../points/layout.js';
import { MEANT, warnOfKeyTypos, warnOfPointTypos } from '../points/typos.js';
import { ONE_THREAD, part, type Steps } from '../threads/steps.js';
import { type Call, cores } from './call.js';
import type { Router } from './router.js';
import { backendOf, encodeRoute, keyRoute, sortRoute } from './routes.js';
import type { Engine, EngineInfo, Tuning } from './types.js';

/** Fewer positions than this are put in order sooner than threads could be told. */
const FEW_POSITIONS = 2 ** 15;

export class RoutingEngine implements Engine {
  readonly #router: Router;

  constructor(router: Router) {
    this.#router = router;
    cores.set(this, router);
  }

  get backend(): 'gpu' | 'cpu' {
    return this.device ? 'gpu' : 'cpu';
  }

  get info(): EngineInfo {
    return this.#router.info;
  }

  get device(): GPUDevice | undefined {
    return this.#router.device;
  }

  async encode(curve: Curve, points: Points, options: EncodeOptions = {}): Promise<Uint32Array> {
    warnOfPointTypos('engine.encode', options);
    const job = encodeRequest(curve, points, options);
    await this.#router.run(options, encodeRoute(this.#router, job));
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
    warnOfPointTypos('engine.sort', options);
    const job = sortRequest(curve, points, options);
    await this.#router.run(options, sortRoute(this.#router, job));
    return job.out;
  }

  async spatialOrder(points: Points, options: SpatialOrderOptions = {}): Promise<Uint32Array> {
    return this.#onPositions(orderJob('engine.spatialOrder', points, options), options, orderSteps);
  }

  async thin(points: Points, options: ThinOptions): Promise<Uint32Array> {
    return this.#onPositions(thinJob('engine.thin', points, options), options, thinSteps);
  }

  async detailOrder(points: Points, options: PositionOptions = {}): Promise<DetailOrder> {
    return this.#onPositions(positionJob('engine.detailOrder', points, options), options, detailSteps);
  }

  async createEncoder(curve: Curve, options: Resident.EncoderOptions): Promise<Resident.Encoder> {
    return createEncoder(
      this.#router.context(),
      curve,
      this.#residentKernel(curve, 'encode', options),
      options,
    );
  }

  async createDecoder(curve: Curve, options: Resident.DecoderOptions): Promise<Resident.Decoder> {
    return createDecoder(
      this.#router.context(),
      curve,
      this.#residentKernel(curve, 'decode', options),
      options,
    );
  }

  async createSorter(curve: Curve, options: Resident.SorterOptions): Promise<Resident.Sorter> {
    return createSorter(
      this.#router.context(),
      curve,
      this.#residentKernel(curve, 'encode', options),
      options,
    );
  }

  async createKeySorter(options: KeySorterOptions): Promise<KeySorter> {
    return createKeySorter(this.#router.context(), options);
  }

  async createGather(options: Resident.GatherOptions): Promise<Resident.Gather> {
    return createGather(this.#router.context(), options);
  }

  async tune(curve: Curve, options: { signal?: AbortSignal } = {}): Promise<Tuning> {
    warnOfTypos('engine.tune', options, ['signal'], MEANT);
    checkBatch(curve, 'encode', options);
    return this.#router.tune(curve, options.signal);
  }

  destroy(): void {
    this.#router.destroy();
  }

  [DISPOSE](): void {
    this.destroy();
  }

  #residentKernel(curve: Curve, direction: Direction, options: Resident.DecoderOptions): Kernel {
    checkCurve(curve);
    checkObject(options, 'options must be an object with maxCount');
    const kernel = checkKernel(curve, direction, options.kernel);
    return kernel === 'auto' ? this.#router.tuning(curve).kernels[direction] : kernel;
  }

  async #fromKeys(
    method: 'decode' | 'mortonToHilbert' | 'hilbertToMorton',
    curve: Curve,
    keys: Uint32Array,
    options: DecodeOptions = {},
  ): Promise<Uint32Array> {
    warnOfKeyTypos(`engine.${method}`, options);
    const direction = method === 'mortonToHilbert' ? 'encode' : 'decode';
    const job = keyJob(curve, direction, keys, options, method === 'decode' ? undefined : mortonOf);
    await this.#router.run(options, keyRoute(this.#router, curve, direction, job));
    return job.out;
  }

  #onPositions<Job extends PositionJob, Result>(
    job: Job,
    options: CallOptions,
    stepsOf: (job: Job, backend: OrderBackend) => Steps<Result>,
  ): Promise<Result> {
    const router = this.#router;
    const { count } = job.view;
    function* steps(call: Call): Steps<Result> {
      const threads = count < FEW_POSITIONS ? ONE_THREAD : call.threads;
      const view = yield* part(0, 0, shareView(threads, job.view));
      return yield* stepsOf({ ...job, view }, backendOf(router, call, threads));
    }
    const run = (call: Call): Promise<Result> => call.run(steps(call));
    return router.run(options, { count, crossover: Infinity, onGpu: run, onCpu: run });
  }
}
