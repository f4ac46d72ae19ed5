import { checkBoolean, checkChoice, checkInteger, show } from '../../base/checks.js';
import { checkOptions } from '../../base/options.js';
import type { GpuContext } from '../context.js';
import { computePass } from '../passes/dispatch.js';
import { recordBytes } from '../passes/map.js';
import { PARAMS_BYTES } from '../passes/params.js';
import { compileSort, createRadixSort } from '../passes/radix-sort.js';
import { perRanges } from '../passes/ranges.js';
import { checkMaxCount, RECORD_OPTIONS } from './checks.js';
import { createRecorder } from './recording.js';
import type { BufferRange, Recorder, RecordOptions } from './types.js';

/** For `engine.createKeySorter`. Any other property is a `TypeError`. */
export interface KeySorterOptions {
  /** The most keys of any `record` call. It sizes the output buffers. */
  maxCount: number;
  /**
   * `'u32'` (default) for unsigned integers of `keyBits` bits, or `'f32'` for floats. Among floats −0 equals 0, and
   * NaN comes last in either direction.
   */
  format?: 'u32' | 'f32';
  /**
   * Required for integers: from 1 to 1,024. A key takes `ceil(keyBits / 32)` words, least significant first. Any bits
   * above these in its last word stay with the key, and play no part in the order.
   */
  keyBits?: number;
  /** Puts the largest key first. Equal keys still keep their input order. Default `false`. */
  descending?: boolean;
}

/** The input of a key sorter's `record`. */
export interface KeySorterRecord extends RecordOptions {
  /** The keys to sort, packed with no gaps. They stay as they are. */
  keys: BufferRange;
  /** To fill in place of the sorter's own `keys`. */
  sortedKeys?: BufferRange;
  /** To fill in place of the sorter's own `order`. */
  order?: BufferRange;
}

/** A stable sort of keys that the caller made. */
export interface KeySorter extends Recorder<KeySorterRecord> {
  /** The keys in sorted order, each with the bits that it came with. */
  readonly keys: GPUBuffer;
  /** A u32 a key: `order[i]` is the input index of the i-th sorted key. */
  readonly order: GPUBuffer;
}

function checkKeyBits(keyBits: unknown, floats: boolean): number {
  if (!floats) return checkInteger('keyBits', keyBits, 1, 1024);
  if (keyBits === undefined || keyBits === 32) return 32;
  throw new RangeError(`format 'f32' sorts by all 32 bits and needs no keyBits, got ${show(keyBits)}`);
}

export async function createKeySorter(context: GpuContext, options: KeySorterOptions): Promise<KeySorter> {
  checkOptions('createKeySorter', options, ['maxCount', 'keyBits', 'format', 'descending']);
  const { device } = context;
  const descending = checkBoolean('descending', options.descending);
  const floats = checkChoice('format', options.format, ['u32', 'f32']) === 'f32';
  const keyBits = checkKeyBits(options.keyBits, floats);
  const keyWords = Math.ceil(keyBits / 32);
  const maxCount = checkMaxCount(device, options, (count) => recordBytes(count, keyWords));
  const programs = await compileSort(context, { keyBits, maxCount, floats, descending });
  return createRecorder(context, ({ allocate, check, setParams }) => {
    const params = allocate('parameters', 'params', PARAMS_BYTES);
    const sort = createRadixSort(device, programs, params, allocate, false);
    const dispatchOf = perRanges((keys, order, input) => sort.into(keys, order, input).dispatch);
    const record: KeySorter['record'] = (encoder, input) => {
      checkOptions('record', input, ['keys', 'sortedKeys', 'order', ...RECORD_OPTIONS]);
      const checked = check(input.count, maxCount, [
        { name: 'sortedKeys', buffer: input.sortedKeys, own: sort.keys, words: keyWords },
        { name: 'order', buffer: input.order, own: sort.order, words: 1 },
        { name: 'keys', buffer: input.keys, words: keyWords },
      ]);
      const { capacity, ranges } = checked;
      setParams(encoder, params, checked);
      computePass(encoder, (pass) => capacity && dispatchOf(ranges)(pass, capacity), input.timestampWrites);
    };
    return { record, keys: sort.keys, order: sort.order };
  });
}
