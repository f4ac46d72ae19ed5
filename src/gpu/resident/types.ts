// The public shapes of the passes over data that stays on the GPU.
import type { BoundsLike } from '../../curve/box.js';
import type { Kernel } from '../../curve/kernels.js';
import type { LayoutOptions } from '../../points/layout.js';

/**
 * A buffer, or a part of one as in WebGPU's `GPUBufferBinding`. `offset` and `size` count bytes; by default a part
 * starts at 0 and ends with its buffer. The buffer needs the usage `STORAGE`, and `offset` must be a multiple of the
 * device's `minStorageBufferOffsetAlignment`, by default 256.
 */
export type BufferRange = GPUBuffer | { buffer: GPUBuffer; offset?: number; size?: number };

/** For `engine.createDecoder`. The encoder's and the sorter's options extend these. */
export interface DecoderOptions {
  /**
   * The most points of any `record` call. It sizes the output buffers, and is a `RangeError` if the input or an
   * output would not fit one storage binding.
   */
  maxCount: number;
  /** How the shader works out the curve. Every kernel gives the same keys. Default `'auto'`. */
  kernel?: Kernel | 'auto';
}

/** For `engine.createEncoder`. Points are interleaved, and `stride` and `offset` count 32-bit words. */
export interface EncoderOptions extends DecoderOptions, LayoutOptions {
  /** `'f32'` positions (default), or `'u32'` cells of the curve's grid, which take no bounds. */
  format?: 'f32' | 'u32';
  /** The box that the grid covers. Without it, each `record` call gives bounds or has them found on the GPU. */
  bounds?: BoundsLike;
  /** `'uniform'` (default) gives all axes one scale, and `'stretch'` makes each fill its side of the grid. */
  fit?: 'uniform' | 'stretch';
}

/** For `engine.createSorter`. */
export interface SorterOptions extends EncoderOptions {
  /**
   * Also builds `cellTable`, for the coarse cells that this many halvings of the grid give: from 0 to the widest
   * axis's bits. A table that would not fit one storage binding, at 8 bytes a cell, is a `RangeError`.
   */
  cellLevel?: number;
  /**
   * `'cell'` orders by the coarse cells of `cellLevel` alone, which is quicker, and keeps the input order in each.
   * `keys` still holds whole keys, and `cellTable` is the same. Default `'key'`.
   */
  by?: 'key' | 'cell';
}

/** For `engine.createGather`. */
export interface GatherOptions {
  /** The most records that any `record` call writes to each target. */
  maxCount: number;
  /** The 32-bit words in a record of each attribute buffer: 3 for packed xyz, and 4 for an `array<vec3f>`. */
  strides: readonly number[];
}

/** What every pass's `record` takes. */
export interface RecordOptions {
  /**
   * The number of points; default `maxCount`. Or a `COPY_SRC` buffer that holds it as a u32, at an `offset` that is a
   * multiple of 4. That number is read as the commands run, and is capped at `maxCount` and at what the buffers hold.
   */
  count?: number | BufferRange;
  /** For the one compute pass that a call records. */
  timestampWrites?: GPUComputePassTimestampWrites;
}

/** The input of an encoder's `record`. */
export interface PointsRecord extends RecordOptions {
  /** Point `i` starts at word `offset + i * stride`, by the pass's options. */
  points: BufferRange;
  /** Bounds for this call alone. */
  bounds?: BoundsLike;
  /** To fill in place of the pass's own `keys`. */
  keys?: BufferRange;
}

/** The input of a sorter's `record`. */
export interface SorterRecord extends PointsRecord {
  /** To fill in place of the sorter's own `order`. */
  order?: BufferRange;
}

/** The input of a decoder's `record`. */
export interface KeysRecord extends RecordOptions {
  /** `curve.keyWords` words a key, least significant first. */
  keys: BufferRange;
  /** To fill in place of the decoder's own `cells`. */
  cells?: BufferRange;
}

/** The input of a gather's `record`. */
export interface GatherRecord extends RecordOptions {
  /** A u32 for each record to write, such as a sorter's `order`. */
  order: BufferRange;
  /** One for each stride. A source may be up to 64 storage bindings long. */
  sources: readonly BufferRange[];
  /** One for each stride. Record `i` becomes record `order[i]` of the source, or stays as it is if there is none. */
  targets: readonly BufferRange[];
}

/**
 * A pass over buffers on the GPU. Its own outputs have the usages `STORAGE`, `VERTEX`, `INDEX`, `COPY_SRC` and
 * `COPY_DST`. Each call overwrites them, and what lies past `count` in them is undefined.
 */
export interface Recorder<Input> extends Disposable {
  /**
   * Adds the work to a command encoder, to submit at any time. It awaits nothing and reads nothing back. If it throws,
   * it has added no command.
   *
   * @throws TypeError if a buffer is missing or lacks its usage flag.
   * @throws RangeError if `count` is above `maxCount`, a range is misaligned or too small for it, or an output overlaps
   * another range of the call.
   */
  record(commandEncoder: GPUCommandEncoder, input: Input): void;
  /** Frees its buffers. Submit any commands that it recorded first. */
  destroy(): void;
}

/** Turns points into keys, in input order. */
export interface Encoder extends Recorder<PointsRecord> {
  /** `curve.keyWords` words a point, least significant first. An invalid point has the largest key. */
  readonly keys: GPUBuffer;
  /** Its first u32 is the number of invalid points: positions that are not finite, or cells outside the grid. */
  readonly invalidCount: GPUBuffer;
  /** Bounds that were found on the GPU: an f32 minimum for each axis, then the maxima. */
  readonly bounds: GPUBuffer;
}

/** Sorts points along the curve. Its `keys` are in sorted order, ties keep theirs, and invalid points come last. */
export interface Sorter extends Encoder {
  record(commandEncoder: GPUCommandEncoder, input: SorterRecord): void;
  /** A u32 a point: `order[i]` is the input index of the i-th point along the curve. */
  readonly order: GPUBuffer;
  /**
   * With `cellLevel`: a `vec2u` for each coarse cell in curve order, the start and the end of its points in the sorted
   * order. An empty cell has (0, 0).
   */
  readonly cellTable?: GPUBuffer;
}

/** Turns keys into cells of the curve's grid. */
export interface Decoder extends Recorder<KeysRecord> {
  /** Interleaved, one u32 an axis. */
  readonly cells: GPUBuffer;
  /** Its first u32 is the number of keys with bits past `curve.keyBits`; those bits are ignored. */
  readonly invalidCount: GPUBuffer;
}

/** Copies the records of any number of buffers into a new order. */
export type Gather = Recorder<GatherRecord>;
