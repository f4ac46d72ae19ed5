import { checkInteger } from '../../base/checks.js';
import { checkOptions } from '../../base/options.js';
import type { GpuContext } from '../context.js';
import { computePass } from '../passes/dispatch.js';
import { recordBytes } from '../passes/map.js';
import { PARAMS_BYTES } from '../passes/params.js';
import { compileSort, createRadixSort, groupsFor } from '../passes/radix-sort.js';
import { checkMaxCount } from './checks.js';
import { createRecorder } from './recording.js';
import type { Recorder, RecordOptions } from './types.js';

export interface KeySorterOptions {
  /** The most keys of any `record` call. It sizes the output buffers. */
  maxCount: number;
  /** From 1 to 1,024. A key takes `ceil(keyBits / 32)` words, least significant first. */
  keyBits: number;
}

export interface KeySorterRecord extends RecordOptions {
  keys: GPUBuffer;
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
  const programs = await compileSort(context, { keyWords });
  return createRecorder(context, ({ allocate, check, setParams }) => {
    const params = allocate('parameters', 'params', PARAMS_BYTES);
    const sort = createRadixSort(device, programs, { keyBits, keyWords }, maxCount, params, allocate);
    const record: KeySorter['record'] = (encoder, { keys, count, timestampWrites }) => {
      const checked = check(count, maxCount, [{ name: 'keys', buffer: keys, words: keyWords }]);
      const { capacity } = checked;
      setParams(encoder, params, checked, { sortGroups: groupsFor(capacity) });
      encoder.copyBufferToBuffer(keys, 0, sort.unsorted, 0, 4 * keyWords * capacity);
      encoder.clearBuffer(sort.marks);
      computePass(encoder, (pass) => sort.dispatch(pass, capacity), timestampWrites);
    };
    return { record, keys: sort.keys, order: sort.order };
  });
}
