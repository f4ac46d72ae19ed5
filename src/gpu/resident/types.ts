// The public shapes of the passes over data that stays on the GPU.
import type { BoundsLike } from '../../curve/box.js';
import type { Kernel } from '../../curve/kernels.js';
import type { LayoutOptions } from '../../points/layout.js';

/**
 * A buffer, or a part of one as in WebGPU's `GPUBufferBinding`. `offset` and `size` count bytes; by default a part
 * starts at 0 and ends with its buffer.
 */
export type BufferRange = GPUBuffer | { buffer: GPUBuffer; offset?: number; size?: number };

export interface DecoderOptions {
  /** The most points of any `record` call. It sizes the output buffers. */
  maxCount: number;
  kernel?: Kernel | 'auto';
}

/** `stride` and `offset` count 32-bit words. */
export interface EncoderOptions extends DecoderOptions, LayoutOptions {
  /** `'f32'` positions (default) or `'u32'` cells. */
  format?: 'f32' | 'u32';
  /** Without them, each `record` call gives bounds or has them found on the GPU. */
  bounds?: BoundsLike;
  fit?: 'uniform' | 'stretch';
}

export interface SorterOptions extends EncoderOptions {
  /** Also builds `cellTable`, for the coarse cells that this many halvings of the grid give. */
  cellLevel?: number;
  /** `'cell'` orders by coarse cell alone, which is quicker, and keeps the input order in each. Default `'key'`. */
  by?: 'key' | 'cell';
}

export interface GatherOptions {
  maxCount: number;
  /** The 32-bit words in a record of each attribute buffer. */
  strides: readonly number[];
}

export interface RecordOptions {
  /**
   * The number of points; default `maxCount`. Or a COPY_SRC buffer that holds it as a u32, at `offset` bytes;
   * that number is capped at what the buffers hold.
   */
  count?: number | BufferRange;
  /** For the one compute pass that a call records. */
  timestampWrites?: GPUComputePassTimestampWrites;
}

export interface PointsRecord extends RecordOptions {
  points: BufferRange;
  /** Bounds for this call alone. */
  bounds?: BoundsLike;
  /** To fill in place of the pass's own `keys`. */
  keys?: BufferRange;
}

export interface SorterRecord extends PointsRecord {
  /** To fill in place of the sorter's own `order`. */
  order?: BufferRange;
}

export interface KeysRecord extends RecordOptions {
  keys: BufferRange;
  /** To fill in place of the decoder's own `cells`. */
  cells?: BufferRange;
}

export interface GatherRecord extends RecordOptions {
  order: BufferRange;
  /** One for each stride. Record `i` of a target becomes record `order[i]` of its source. */
  sources: readonly BufferRange[];
  targets: readonly BufferRange[];
}

export interface Recorder<Input> extends Disposable {
  /** Adds the work to a command encoder, to submit at any time. It awaits nothing and reads nothing back. */
  record(commandEncoder: GPUCommandEncoder, input: Input): void;
  /** Frees its buffers. */
  destroy(): void;
}

export interface Encoder extends Recorder<PointsRecord> {
  /** `curve.keyWords` words a point. An invalid point has the largest key. */
  readonly keys: GPUBuffer;
  /** Its first u32 is the number of invalid points. */
  readonly invalidCount: GPUBuffer;
  /** Bounds that were found on the GPU: an f32 minimum for each axis, then the maxima. */
  readonly bounds: GPUBuffer;
}

/** Its `keys` are in sorted order, and invalid points come last. */
export interface Sorter extends Encoder {
  record(commandEncoder: GPUCommandEncoder, input: SorterRecord): void;
  /** `order[i]` is the input index of the i-th point along the curve. */
  readonly order: GPUBuffer;
  /** With `cellLevel`: a `vec2u` for each coarse cell, its start and end in the sorted order. */
  readonly cellTable?: GPUBuffer;
}

export interface Decoder extends Recorder<KeysRecord> {
  /** Interleaved, one u32 an axis. */
  readonly cells: GPUBuffer;
  /** Its first u32 is the number of keys with bits past `curve.keyBits`; those bits are ignored. */
  readonly invalidCount: GPUBuffer;
}

export type Gather = Recorder<GatherRecord>;
