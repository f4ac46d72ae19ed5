import type { NumberArray } from '../base/arrays.js';

/** A binary number type. */
export interface Scalar {
  size: number;
  /** Every integer from 0 to this one can be stored. */
  top: number;
  isFloat: boolean;
  /** The array that holds such numbers. For 64-bit integers it is exact up to 2^53. */
  ArrayType: new (
    length: number,
  ) => NumberArray;
  get(view: DataView, at: number, little: boolean): number;
  set(view: DataView, at: number, value: number, little: boolean): void;
}

function scalar(
  ArrayType: Scalar['ArrayType'],
  bits: number,
  get: Scalar['get'],
  set: Scalar['set'],
  isFloat = false,
): Scalar {
  return { size: new ArrayType(1).byteLength, top: 2 ** bits - 1, isFloat, ArrayType, get, set };
}

// biome-ignore format: a table reads best with one row a type
export const SCALARS = {
  int8: scalar(Int8Array, 7, (view, at) => view.getInt8(at), (view, at, n) => view.setInt8(at, n)),
  uint8: scalar(Uint8Array, 8, (view, at) => view.getUint8(at), (view, at, n) => view.setUint8(at, n)),
  int16: scalar(Int16Array, 15, (view, at, le) => view.getInt16(at, le), (view, at, n, le) => view.setInt16(at, n, le)),
  uint16: scalar(Uint16Array, 16, (view, at, le) => view.getUint16(at, le), (view, at, n, le) => view.setUint16(at, n, le)),
  int32: scalar(Int32Array, 31, (view, at, le) => view.getInt32(at, le), (view, at, n, le) => view.setInt32(at, n, le)),
  uint32: scalar(Uint32Array, 32, (view, at, le) => view.getUint32(at, le), (view, at, n, le) => view.setUint32(at, n, le)),
  int64: scalar(Float64Array, 53, (view, at, le) => Number(view.getBigInt64(at, le)), (view, at, n, le) => view.setBigInt64(at, BigInt(n), le)),
  uint64: scalar(Float64Array, 53, (view, at, le) => Number(view.getBigUint64(at, le)), (view, at, n, le) => view.setBigUint64(at, BigInt(n), le)),
  float32: scalar(Float32Array, 24, (view, at, le) => view.getFloat32(at, le), (view, at, n, le) => view.setFloat32(at, n, le), true),
  float64: scalar(Float64Array, 53, (view, at, le) => view.getFloat64(at, le), (view, at, n, le) => view.setFloat64(at, n, le), true),
} satisfies Record<string, Scalar>;

export type ScalarName = keyof typeof SCALARS;
