import { openEngine } from './engine/open.js';
import type { Engine, EngineOptions } from './engine/types.js';
import { searchNavigator } from './gpu/adapter.js';
import { webThreads } from './threads/script.js';

export type { NumberArray } from './base/arrays.js';
export { cellCenters } from './cpu/centers.js';
export type { Bounds, BoundsLike } from './curve/box.js';
export { type Curve, type CurveOptions, createCurve } from './curve/curve.js';
export { type FitOptions, fitCurve } from './curve/fit.js';
export type { Kernel } from './curve/kernels.js';
export { keyAt } from './curve/keys.js';
export type { RangeOptions } from './curve/ranges/ranges.js';
export type { Variant } from './curve/shape.js';
export type { Engine, EngineInfo, EngineOptions, Tuning } from './engine/types.js';
export type { AdapterInfo } from './gpu/adapter.js';
export type { KeySorter, KeySorterOptions, KeySorterRecord } from './gpu/resident/key-sorter.js';
export type {
  BufferRange,
  Decoder,
  DecoderOptions,
  Encoder,
  EncoderOptions,
  Gather,
  GatherOptions,
  GatherRecord,
  KeysRecord,
  PointsRecord,
  Sorter,
  SorterOptions,
  SorterRecord,
} from './gpu/resident/types.js';
export { chunkBounds } from './order/chunk-bounds.js';
export { type DetailLevel, type DetailOrder, detailOrder } from './order/detail-order.js';
export type { PositionOptions, SpatialOrderOptions } from './order/job.js';
export { invertOrder, reorder } from './order/reorder.js';
export { spatialOrder } from './order/spatial-order.js';
export { type ThinOptions, thin } from './order/thin.js';
export type { Fit } from './points/grid.js';
export type { DecodeOptions, EncodeOptions, SortOptions, SortResult } from './points/jobs.js';
export type { Points } from './points/layout.js';
export { searchBox } from './search/search-box.js';
export { boundsOf, decodeSync, encodeSync, sortSync } from './sync.js';

/**
 * Makes an engine for batches of points. One is enough for a program: it serves any number of curves. By default it
 * takes a hardware GPU if there is one, and else the CPU. It rejects if `backend` is `'gpu'` and there is no adapter.
 */
export function createEngine(options?: EngineOptions | GPUDevice): Promise<Engine> {
  return openEngine(searchNavigator, webThreads, options);
}
