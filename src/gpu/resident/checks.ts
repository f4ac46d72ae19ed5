// A WebGPU validation error arrives late and names no argument, so a caller's buffers are checked here.
import { checkInteger, show } from '../../base/checks.js';
import { bindingLimit } from '../buffers.js';
import { USAGE } from '../flags.js';
import type { RecordOptions } from './types.js';

/** A caller's buffer of records, each `words` words at `offset + i * stride`. */
export interface RecordBuffer {
  name: string;
  buffer: GPUBuffer;
  words: number;
  stride?: number;
  offset?: number;
}

export interface Count {
  /** The count or, if it is in a buffer, the most that it can be. */
  capacity: number;
  source?: { buffer: GPUBuffer; offset: number };
}

function checkUsage(name: string, buffer: GPUBuffer, usage: keyof typeof USAGE): void {
  if (typeof buffer?.mapAsync !== 'function')
    throw new TypeError(`${name} must be a GPUBuffer, got ${show(buffer)}`);
  if (!(buffer.usage & USAGE[usage])) throw new TypeError(`the ${name} buffer lacks the usage flag ${usage}`);
}

export function checkBinding(device: GPUDevice, what: string, bytes: number): void {
  if (bytes <= bindingLimit(device)) return;
  throw new RangeError(
    `${what} needs a buffer of ${bytes} bytes, but this device binds at most ${bindingLimit(device)}` +
      ' (maxStorageBufferBindingSize, maxBufferSize)',
  );
}

/** A stride or an offset. It becomes a u32 in a shader, however few the records are. */
export function checkWordCount(device: GPUDevice, name: string, value: unknown, min: number): number {
  return checkInteger(name, value, min, bindingLimit(device) / 4);
}

/** `maxCount`, if that many records can be bound. */
export function checkMaxCount(
  device: GPUDevice,
  options: { maxCount: number },
  bytesOf: (count: number) => number,
): number {
  const maxCount = checkInteger('maxCount', options?.maxCount, 0);
  checkBinding(device, `maxCount ${maxCount}`, bytesOf(maxCount));
  return maxCount;
}

export function bytesOf(
  count: number,
  { words, stride = words, offset = 0 }: Omit<RecordBuffer, 'name' | 'buffer'>,
): number {
  return count === 0 ? 0 : 4 * (offset + (count - 1) * stride + words);
}

export function checkCount(count: RecordOptions['count'], maxCount: number, buffers: RecordBuffer[]): Count {
  for (const { name, buffer } of buffers) checkUsage(name, buffer, 'STORAGE');
  if (typeof count !== 'object' || count === null) {
    const capacity = checkInteger('count', count === undefined ? maxCount : count, 0);
    if (capacity > maxCount) throw new RangeError(`count is ${capacity}, above maxCount, ${maxCount}`);
    for (const records of buffers) {
      const needed = bytesOf(capacity, records);
      if (records.buffer.size >= needed) continue;
      throw new RangeError(
        `the ${records.name} buffer is too small: it has ${records.buffer.size} bytes, and count ${capacity} needs ${needed}`,
      );
    }
    return { capacity };
  }
  const { buffer, offset = 0 } = 'buffer' in count ? count : { buffer: count };
  checkUsage('count', buffer, 'COPY_SRC');
  if (checkInteger('count.offset', offset, 0) % 4 !== 0 || offset + 4 > buffer.size) {
    throw new RangeError(`the count buffer, of ${buffer.size} bytes, has no u32 at byte ${offset}`);
  }
  const held = buffers.map(({ buffer, words, stride = words, offset = 0 }) =>
    Math.max(0, Math.floor((buffer.size / 4 - offset - words) / stride) + 1),
  );
  return { capacity: Math.min(maxCount, ...held), source: { buffer, offset } };
}

/** WebGPU lets no dispatch both read and write one buffer. */
export function checkApart(
  name: string,
  buffer: GPUBuffer,
  others: readonly GPUBuffer[],
  what: string,
): void {
  if (others.includes(buffer))
    throw new RangeError(`${name} is also ${what}; it must be a buffer of its own`);
}
