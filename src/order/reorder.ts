import { arrayType, checkAttached, type NumberArray, outputArray } from '../base/arrays.js';
import { checkInteger, checkObject, isList, show } from '../base/checks.js';
import { warnOfTypos } from '../base/options.js';

type TypedArray = NumberArray | BigInt64Array | BigUint64Array;

/** What `reorder` returns: a typed array of the same class, or a plain array. */
export type Reordered<T> = T extends readonly (infer Element)[] ? Element[] : T;

export interface ReorderOptions<T> {
  /** Elements in one record. Default `array.length / order.length`. */
  stride?: number;
  /** Filled in place of a new array: of the same type, `stride` elements for each entry of `order`. */
  out?: T;
}

const BATCH = 256;

function badEntry(name: string, order: ArrayLike<number>, i: number, count: number): RangeError {
  const expected = count ? `an index from 0 to ${count - 1}` : 'none, since there are no records';
  return new RangeError(`${name}[${i}] is ${show(order[i])}, expected ${expected}`);
}

/** `order` as words, each below `count`. */
export function checkOrder(order: ArrayLike<number>, count: number, name: string = 'order'): Uint32Array {
  checkList(name, order);
  const isWords = arrayType(order) === 'Uint32Array';
  const words = isWords
    ? (order as Uint32Array)
    : Uint32Array.from(order, (index, i) => {
        if (Number.isInteger(index) && index >= 0 && index < count) return index;
        throw badEntry(name, order, i, count);
      });
  for (let i = 0; i < words.length; i++) if (words[i] >= count) throw badEntry(name, order, i, count);
  return words;
}

function checkList(name: string, value: unknown): void {
  if (!isList(value)) throw new TypeError(`${name} must be a typed or plain array, got ${show(value)}`);
  if (ArrayBuffer.isView(value)) checkAttached(name, value as Uint8Array);
}

function strideOf(length: number, count: number, stride: number | undefined): number {
  if (stride !== undefined) {
    if (length % checkInteger('stride', stride, 1) === 0) return stride;
    throw new RangeError(`array has length ${length}, which is no multiple of stride ${stride}`);
  }
  if (length === 0) return 1;
  if (length % count === 0) return length / count;
  throw new RangeError(`array has length ${length}, which is no multiple of the ${count} entries of order`);
}

/** Moves bits, in the widest unit that fits: every NaN survives, and the loop meets only three array types. */
function gatherBytes(source: TypedArray, target: TypedArray, order: Uint32Array, recordBytes: number): void {
  const alignment = recordBytes | source.byteOffset | target.byteOffset;
  const Units = alignment & 1 ? Uint8Array : alignment & 2 ? Uint16Array : Int32Array;
  const size = Units.BYTES_PER_ELEMENT;
  const from = new Units(source.buffer as ArrayBuffer, source.byteOffset, source.byteLength / size);
  const to = new Units(target.buffer as ArrayBuffer, target.byteOffset, target.byteLength / size);
  const stride = recordBytes / size;
  for (let start = 0; start < order.length; start += BATCH) {
    const end = Math.min(start + BATCH, order.length);
    // The first unit of each record goes ahead in a short loop, in which many cache misses overlap.
    for (let i = start; i < end; i++) to[i * stride] = from[order[i] * stride];
    for (let i = start; stride > 1 && i < end; i++) {
      const record = order[i] * stride;
      for (let unit = 1; unit < stride; unit++) to[i * stride + unit] = from[record + unit];
    }
  }
}

function gatherPlain(array: readonly unknown[], order: Uint32Array, stride: number, out: unknown): unknown[] {
  const length = order.length * stride;
  const result = out === undefined ? new Array(length) : out;
  if (!Array.isArray(result)) throw new TypeError(`out must be a plain array, got ${show(out)}`);
  if (result.length !== length) throw new RangeError(`out has length ${result.length}, expected ${length}`);
  if (result === array) throw new RangeError('out overlaps another array of this call');
  for (let i = 0; i < length; i++) result[i] = array[order[Math.floor(i / stride)] * stride + (i % stride)];
  return result;
}

/**
 * Gathers records of `stride` elements: record `i` of the result is record `order[i]` of `array`. With an explicit
 * `stride`, `order` may pick any records, any number of times. The result is an array of the same type. An entry of
 * `order` that is no record's index is a `RangeError`.
 */
export function reorder<T extends TypedArray | readonly unknown[]>(
  array: T,
  order: ArrayLike<number>,
  options: ReorderOptions<Reordered<T>> = {},
): Reordered<T> {
  checkList('array', array);
  checkList('order', order);
  checkObject(options, 'options must be an object such as { stride: 3 }');
  warnOfTypos('reorder', options, ['stride', 'out'], { dims: 'stride', itemSize: 'stride' });
  const stride = strideOf(array.length, order.length, options.stride);
  const words = checkOrder(order, array.length / stride);
  if (Array.isArray(array)) return gatherPlain(array, words, stride, options.out) as Reordered<T>;

  const source = array as TypedArray;
  // By name, not by `constructor`: that of a subclass, such as Node's Buffer, may take other arguments.
  const Type = globalThis[arrayType(source) as 'Uint8Array'];
  const out = outputArray<Uint8Array>(Type, words.length * stride, options.out, [source, words]);
  gatherBytes(source, out, words, stride * source.BYTES_PER_ELEMENT);
  return out as Reordered<T>;
}

/**
 * The place of each input point in the sorted order: `invertOrder(order)[order[i]]` is `i`. It throws a `RangeError`
 * unless `order` holds each index from 0 up exactly once.
 */
export function invertOrder(order: ArrayLike<number>): Uint32Array {
  checkList('order', order);
  const words = checkOrder(order, order.length);
  const UNSEEN = 0xffffffff;
  const places = new Uint32Array(words.length).fill(UNSEEN);
  for (let i = 0; i < words.length; i++) {
    const index = words[i];
    if (places[index] !== UNSEEN) {
      throw new RangeError(
        `order[${places[index]}] and order[${i}] are both ${index}, expected each index once`,
      );
    }
    places[index] = i;
  }
  return places;
}
