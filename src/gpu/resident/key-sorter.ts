import { checkInteger } from '../../base/checks.js';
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

export interface KeySorterOptions {
  /** The most keys of any `record` call. It sizes the output buffers. */
  maxCount: number;
  /**
   * From 1 to 1,024. A key takes `ceil(keyBits / 32)` words, least significant first. Any bits above these in its
   * last word stay with the key, and play no part in the order.
   */
  keyBits: number;
}

export interface KeySorterRecord extends RecordOptions {
  /** They stay as they are. */
  keys: BufferRange;
  /** To fill in place of the sorter's own `keys`. */
  sortedKeys?: BufferRange;
  /** To fill in place of the sorter's own `order`. */
  order?: BufferRange;
}

export interface KeySorter extends Recorder<KeySorterRecord> {
  /** The keys in ascending order. Equal keys keep their input order. */
  readonly keys: GPUBuffer;
  /** `order[i]` is the input index of the i-th key. */
  readonly order: GPUBuffer;
}

export async function createKeySorter(context: GpuContext, options: KeySorterOptions): Promise<KeySorter> {
  checkOptions('createKeySorter', options, ['maxCount', 'keyBits']);
  const { device } = context;
  const keyBits = checkInteger('keyBits', options.keyBits, 1, 1024);
  const keyWords = Math.ceil(keyBits / 32);
  const maxCount = checkMaxCount(device, options, (count) => recordBytes(count, keyWords));
  const programs = await compileSort(context, { keyBits, maxCount });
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
