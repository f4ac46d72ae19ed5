import type { Curve } from '../curve/curve.js';
import type { Kernel } from '../curve/kernels.js';
import type { AdapterInfo } from '../gpu/adapter.js';
import type { KeySorter, KeySorterOptions } from '../gpu/resident/key-sorter.js';
import type {
  Decoder,
  DecoderOptions,
  Encoder,
  EncoderOptions,
  Gather,
  GatherOptions,
  Sorter,
  SorterOptions,
} from '../gpu/resident/types.js';
import type { DetailOrder } from '../order/detail-order.js';
import type { PositionOptions, SpatialOrderOptions } from '../order/job.js';
import type { ThinOptions } from '../order/thin.js';
import type { DecodeOptions, EncodeOptions, SortOptions, SortResult } from '../points/jobs.js';
import type { Points } from '../points/layout.js';

/** The options of `createEngine`. */
export interface EngineOptions {
  /**
   * `'auto'` (default) takes a hardware adapter or else the CPU, and sends small calls to the CPU.
   * `'gpu'` takes any adapter, software ones too, and never uses the CPU path.
   */
  backend?: 'auto' | 'gpu' | 'cpu';
  /** A device to borrow. The engine never destroys it. */
  device?: GPUDevice;
  /**
   * The threads that a large call on the CPU runs on, the calling one included. `'auto'` is one a core.
   * Default 1, which starts no worker. If a worker cannot start, a number rejects the call, while `'auto'` warns
   * once and goes on without it.
   */
  threads?: number | 'auto';
  /**
   * Where the file `hilbert-gpu/worker` is, for a bundler that does not bring it along, or a page that loads the
   * library from another origin. Under Node it may be a path.
   */
  workerUrl?: string | URL;
}

/** What an engine runs on, as of now. */
export interface EngineInfo {
  /** One line that names the adapter, or the CPU. */
  description: string;
  /** While the backend is `'gpu'`. */
  adapter?: AdapterInfo;
  /** While the backend is `'cpu'`: why. */
  reason?: string;
  /** The threads of a call on the CPU, the calling one included. */
  threads: number;
}

/** What `engine.tune` measured for one curve. */
export interface Tuning {
  /** What `kernel: 'auto'` takes. */
  kernels: { encode: Kernel; decode: Kernel };
  /** The least points for which an `'auto'` engine takes the GPU; `Infinity` where the CPU always won. */
  crossover: { encode: number; decode: number; sort: number };
}

/**
 * Runs calls on a GPU or on the CPU, with the same results and the same errors for bad input.
 * Keys are `curve.keyWords` words each, least significant first. Cells are interleaved, a word an axis.
 * A call reads its input while it runs, so leave that as it is until the promise settles.
 */
export interface Engine extends Disposable {
  /** An `'auto'` engine turns to `'cpu'` when its GPU fails. */
  readonly backend: 'gpu' | 'cpu';
  /** The adapter, or why there is none; and the threads. */
  readonly info: EngineInfo;
  /** The device, while the backend is `'gpu'`: make the buffers for `record` on it. */
  readonly device: GPUDevice | undefined;

  /** The key of each point, in input order, as `encodeSync` gives it. */
  encode(curve: Curve, points: Points, options?: EncodeOptions): Promise<Uint32Array>;
  /** The cell of each key, as `decodeSync` gives it. */
  decode(curve: Curve, keys: Uint32Array, options?: DecodeOptions): Promise<Uint32Array>;
  /** From the keys of the `'morton'` variant over the same grid to those of `curve`. */
  mortonToHilbert(curve: Curve, codes: Uint32Array, options?: DecodeOptions): Promise<Uint32Array>;
  /** From the keys of `curve` to those of the `'morton'` variant over the same grid. */
  hilbertToMorton(curve: Curve, keys: Uint32Array, options?: DecodeOptions): Promise<Uint32Array>;
  /** A stable sort along the curve, as `sortSync` gives it: `order[i]` is the input index of the i-th point. */
  sort(curve: Curve, points: Points, options?: SortOptions): Promise<SortResult>;
  /** The order that `spatialOrder` gives, with the keying and sorting on this engine's backend. */
  spatialOrder(points: Points, options?: SpatialOrderOptions): Promise<Uint32Array>;
  /** The indices that `thin` keeps, found on this engine's CPU threads. */
  thin(points: Points, options: ThinOptions): Promise<Uint32Array>;
  /** The result of `detailOrder`, found on this engine's backend and threads. */
  detailOrder(points: Points, options?: PositionOptions): Promise<DetailOrder>;

  /** A pass from points to keys, over buffers on the GPU. Like the four below, it rejects on the CPU. */
  createEncoder(curve: Curve, options: EncoderOptions): Promise<Encoder>;
  /** A pass from keys to cells, over buffers on the GPU. */
  createDecoder(curve: Curve, options: DecoderOptions): Promise<Decoder>;
  /** A pass that encodes and sorts points which stay on the GPU. */
  createSorter(curve: Curve, options: SorterOptions): Promise<Sorter>;
  /** A pass that sorts integer or float keys which the caller made on the GPU. */
  createKeySorter(options: KeySorterOptions): Promise<KeySorter>;
  /** A pass that copies records on the GPU into a sorted order. */
  createGather(options: GatherOptions): Promise<Gather>;

  /** Times the kernels, and the GPU against the CPU, on this adapter. `'auto'` then follows the result. */
  tune(curve: Curve, options?: { signal?: AbortSignal }): Promise<Tuning>;
  /** Frees all that the engine made, and rejects its pending calls. */
  destroy(): void;
}
