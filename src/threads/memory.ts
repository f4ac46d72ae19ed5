// Copies to and from shared memory.
import type { NumberArray } from '../base/arrays.js';
import type { ArrayType, Steps, Threads } from './steps.js';

/** Bytes copied between yields. */
const STEP_BYTES = 2 ** 23;
/** Stays in the first-level cache. */
const RELAY_BYTES = 2 ** 14;
/** A copy this short is not worth the views that a relay needs. */
const FEW_BYTES = 2 ** 10;

let relay: Uint8Array | undefined;

export function isShared({ buffer }: ArrayBufferView): boolean {
  return buffer[Symbol.toStringTag] === 'SharedArrayBuffer';
}

/** By name, since a subclass such as Buffer has a constructor of another kind. */
export function typeOf<T extends NumberArray>(array: T): ArrayType<T> {
  return globalThis[array[Symbol.toStringTag]] as unknown as ArrayType<T>;
}

/**
 * As `target.set(source, at)`, for arrays of one type. V8 copies shared memory a byte at a time unless both ends
 * are aligned alike to 8 bytes, so such a copy goes through plain memory, where it can be shifted at full speed.
 */
export function copyArray<T extends NumberArray>(target: T, source: T, at: number = 0): void {
  const length = source.byteLength;
  const [from, to] = [source.byteOffset, target.byteOffset + at * target.BYTES_PER_ELEMENT];
  if ((from - to) % 8 === 0 || length < FEW_BYTES || !(isShared(source) || isShared(target))) {
    target.set(source, at);
    return;
  }
  relay ??= new Uint8Array(RELAY_BYTES + 8);
  const bytes = new Uint8Array(target.buffer, to, length);
  for (let done = 0; done < length; done += RELAY_BYTES) {
    const count = Math.min(RELAY_BYTES, length - done);
    const start = (isShared(source) ? from : to) % 8;
    const shifted = isShared(target) ? to % 8 : start;
    relay.set(new Uint8Array(source.buffer, from + done, count), start);
    if (shifted !== start) relay.copyWithin(shifted, start, start + count);
    bytes.set(relay.subarray(shifted, shifted + count), done);
  }
}

/** Copies `source` to the front of `target`, which it returns. */
function* copySteps<T extends NumberArray>(target: T, source: T): Steps<T> {
  const size = STEP_BYTES / source.BYTES_PER_ELEMENT;
  for (let at = 0; at < source.length; at += size) {
    copyArray(target, source.subarray(at, at + size) as T, at);
    yield Math.min(1, (at + size) / source.length);
  }
  return target;
}

/** `array` where all of `threads` can read it: itself, or else a copy in scratch. */
export function* share<T extends NumberArray>(threads: Threads, array: T): Steps<T> {
  if (!threads.sharesMemory || isShared(array)) return array;
  return yield* copySteps(threads.allocate(typeOf(array), array.length), array);
}

/** Scratch as an ordinary array, which a call may return. */
export function* unshare<T extends NumberArray>(array: T): Steps<T> {
  return isShared(array) ? yield* copySteps(new (typeOf(array))(array.length), array) : array;
}

/** The typed arrays anywhere in plain data. */
export function arraysIn(value: unknown): ArrayBufferView[] {
  if (ArrayBuffer.isView(value)) return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(arraysIn) : [];
}

/** What a message can move rather than copy. */
export function transferOf(value: unknown): Transferable[] {
  return [...new Set(arraysIn(value).flatMap((array) => (isShared(array) ? [] : [array.buffer])))];
}
