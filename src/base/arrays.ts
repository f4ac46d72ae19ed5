import { show } from './checks.js';

/** The typed arrays that can hold coordinates. */
export type NumberArray =
  | Int8Array
  | Uint8Array
  | Uint8ClampedArray
  | Int16Array
  | Uint16Array
  | Int32Array
  | Uint32Array
  | Float32Array
  | Float64Array;

/** A typed array's class name, such as `Float32Array`. Unlike `instanceof`, it holds across realms. */
export function arrayType(value: unknown): string | undefined {
  return ArrayBuffer.isView(value) && 'length' in value
    ? (value as Uint8Array)[Symbol.toStringTag]
    : undefined;
}

/** An array whose buffer was transferred away looks empty, and would pass for no points. */
export function checkAttached<T extends ArrayLike<unknown>>(name: string, array: T): T {
  try {
    if (array.length === 0) (array as unknown as Uint8Array).at(0);
    return array;
  } catch {
    throw new TypeError(`${name} is detached: its buffer was transferred, or was a memory that has grown`);
  }
}

export function checkNumberArray(name: string, value: unknown): NumberArray {
  const type = arrayType(value);
  if (type && !type.startsWith('Big')) return checkAttached(name, value as NumberArray);
  throw new TypeError(`${name} must be a typed array of numbers, such as a Float32Array, got ${show(value)}`);
}

export function checkWords(name: string, value: unknown): Uint32Array {
  if (arrayType(value) === 'Uint32Array') return checkAttached(name, value as Uint32Array);
  throw new TypeError(`${name} must be a Uint32Array, got ${show(value)}`);
}

function overlaps(a: ArrayBufferView, b: ArrayBufferView): boolean {
  return (
    a.buffer === b.buffer &&
    Math.max(a.byteOffset, b.byteOffset) < Math.min(a.byteOffset + a.byteLength, b.byteOffset + b.byteLength)
  );
}

/** The caller's `out`, checked, or a new array. */
export function outputArray<T extends ArrayBufferView & ArrayLike<unknown>>(
  Type: new (length: number) => T,
  length: number,
  out: unknown,
  inputs: readonly ArrayBufferView[],
  name: string = 'out',
): T {
  if (out === undefined) return new Type(length);
  if (arrayType(out) !== Type.name) throw new TypeError(`${name} must be a ${Type.name}, got ${show(out)}`);
  const array = checkAttached(name, out as T);
  if (array.length !== length) throw new RangeError(`${name} has length ${array.length}, expected ${length}`);
  if (inputs.some((input) => overlaps(input, array))) {
    throw new RangeError(`${name} overlaps another array of this call`);
  }
  return array;
}
