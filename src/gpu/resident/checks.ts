// A WebGPU validation error arrives late and names no argument, so a caller's buffers are checked here.
import { checkInteger, show } from '../../base/checks.js';
import { warnOfTypos } from '../../base/options.js';
import { bindingLimit } from '../buffers.js';
import { USAGE } from '../flags.js';
import type { Range } from '../passes/ranges.js';
import type { BufferRange, RecordOptions } from './types.js';

/** Records of `words` words each, at word `offset + i * stride`. */
interface WordLayout {
  words: number;
  stride?: number;
  offset?: number;
}

/** One buffer of a `record` call, as the caller gave it. */
export interface RecordBuffer extends WordLayout {
  name: string;
  buffer: BufferRange | undefined;
  /** For an output: the pass's own buffer, which serves where the caller gives none. */
  own?: GPUBuffer;
  /** For an output that has no default. */
  written?: boolean;
}

export interface Count {
  /** The count or, if it is in a buffer, the most that it can be. */
  capacity: number;
  source?: Range;
}

export interface Checked extends Count {
  /** One for each `RecordBuffer`. */
  ranges: Range[];
}

/** What every `record` takes. */
export const RECORD_OPTIONS = ['count', 'timestampWrites'];

function checkRange(name: string, value: unknown, usage: keyof typeof USAGE, step: number): Range {
  // A typed array has a `buffer` too.
  const isRange = 'buffer' in Object(value) && !ArrayBuffer.isView(value);
  const given = (isRange ? value : { buffer: value }) as GPUBufferBinding;
  const { buffer, offset = 0 } = given;
  if (typeof buffer?.mapAsync !== 'function')
    throw new TypeError(`${name}${isRange ? '.buffer' : ''} must be a GPUBuffer, got ${show(buffer)}`);
  if (isRange)
    warnOfTypos(name, given, ['buffer', 'offset', 'size'], { byteOffset: 'offset', byteLength: 'size' });
  if (!(buffer.usage & USAGE[usage])) throw new TypeError(`the ${name} buffer lacks the usage flag ${usage}`);
  if (checkInteger(`${name}.offset`, offset, 0, buffer.size) % step !== 0) {
    throw new RangeError(
      `${name}.offset must be a multiple of ${step} bytes (minStorageBufferOffsetAlignment), got ${offset}`,
    );
  }
  const { size = buffer.size - offset } = given;
  if (offset + checkInteger(`${name}.size`, size, 0) > buffer.size)
    throw new RangeError(`${name} ends at byte ${offset + size}, but its buffer has ${buffer.size} bytes`);
  return { buffer, offset, size };
}

/** WebGPU would throw as the pass begins, which is after a call's first commands. */
export function checkTimestampWrites(writes: RecordOptions['timestampWrites']): void {
  if (writes && typeof writes.querySet?.destroy !== 'function')
    throw new TypeError(`timestampWrites.querySet must be a GPUQuerySet, got ${show(writes.querySet)}`);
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

export function bytesOf(count: number, { words, stride = words, offset = 0 }: WordLayout): number {
  return count === 0 ? 0 : 4 * (offset + (count - 1) * stride + words);
}

function recordsIn({ size }: Range, { words, stride = words, offset = 0 }: WordLayout): number {
  return Math.max(0, Math.floor((size / 4 - offset - words) / stride) + 1);
}

/** Everything about a call's buffers and count. `owned` are the pass's own buffers. */
export function checkBuffers(
  alignment: number,
  owned: readonly GPUBuffer[],
  count: RecordOptions['count'],
  maxCount: number,
  buffers: RecordBuffer[],
): Checked {
  const ranges = buffers.map(({ name, own, buffer = own }) => checkRange(name, buffer, 'STORAGE', alignment));
  let capacity = maxCount;
  let source: Range | undefined;
  if (typeof count === 'object' && count !== null) {
    source = checkRange('count', count, 'COPY_SRC', 1);
    if (source.offset % 4 !== 0 || source.size < 4)
      throw new RangeError(
        `the count buffer, of ${source.buffer.size} bytes, has no u32 at byte ${source.offset}`,
      );
  } else if (count !== undefined) {
    capacity = checkInteger('count', count, 0);
    if (capacity > maxCount) throw new RangeError(`count is ${capacity}, above maxCount, ${maxCount}`);
  }
  for (const [i, records] of buffers.entries()) {
    const { buffer, size } = ranges[i];
    if (source) capacity = Math.min(capacity, recordsIn(ranges[i], records));
    const needed = bytesOf(capacity, records);
    if (size < needed) {
      throw new RangeError(
        `the ${records.name} ${size < buffer.size ? 'range' : 'buffer'} is too small: it has ${size} bytes, and count ${capacity} needs ${needed}`,
      );
    }
  }
  for (const [i, { name, own, written = own }] of buffers.entries()) {
    if (ranges[i].buffer !== own && owned.includes(ranges[i].buffer))
      throw new RangeError(`${name} is also an output of this pass; it must be a buffer of its own`);
    if (!written) continue;
    for (const [j, other] of buffers.entries())
      if (j !== i) checkApart(name, ranges[i], other.name, ranges[j]);
  }
  return { capacity, source, ranges };
}

/** WebGPU lets nothing else in a dispatch overlap a range that it may write. */
export function checkApart(name: string, range: Range, otherName: string, other: Range): void {
  const start = Math.max(range.offset, other.offset);
  const end = Math.min(range.offset + range.size, other.offset + other.size);
  if (range.buffer !== other.buffer || start >= end) return;
  throw new RangeError(
    `${name} is also another buffer of this call: it shares bytes ${start} to ${end} with ${otherName}.` +
      ' Give each a buffer, or an offset and a size, of its own',
  );
}
