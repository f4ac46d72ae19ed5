// The `Params` struct of shaders/params.wgsl.
import { MAX_DIMS } from '../../curve/shape.js';
import type { Axis32 } from '../../points/grid.js';

export interface Params {
  count: number;
  /** The most points that the buffers hold. Default: `count`. */
  capacity?: number;
  plane?: number;
  axes?: readonly Axis32[];
}

const HEAD_WORDS = 4;

export const paramsBytes = (axes: number): number => 4 * (HEAD_WORDS + 4 * axes);
export const PARAMS_BYTES = paramsBytes(MAX_DIMS);

/** The struct up to its last axis in use. */
export function packParams(params: Params): Uint32Array<ArrayBuffer> {
  const { count, capacity = count, plane = 0, axes = [] } = params;
  const words = new Uint32Array(paramsBytes(axes.length) / 4);
  const floats = new Float32Array(words.buffer);
  words.set([count, capacity, plane, Number(axes.some((axis) => axis.exponent !== 0))]);
  axes.forEach(({ high, low, scale, exponent }, axis) => {
    floats.set([high, low, scale], HEAD_WORDS + 4 * axis);
    words[HEAD_WORDS + 4 * axis + 3] = exponent;
  });
  return words;
}
