import { show } from '../../base/checks.js';
import { warnOfTypos } from '../../base/options.js';
import { bindingLimit } from '../buffers.js';
import type { GpuContext } from '../context.js';
import { computePass, type Dispatch } from '../passes/dispatch.js';
import { compileGather } from '../passes/gather.js';
import { PARAMS_BYTES } from '../passes/params.js';
import { perRanges, type Range } from '../passes/ranges.js';
import { checkApart, checkMaxCount, checkWordCount, RECORD_OPTIONS, type RecordBuffer } from './checks.js';
import { createRecorder } from './recording.js';
import type { BufferRange, Gather, GatherOptions } from './types.js';

/** A source may be this many bindings long: 8 GiB at WebGPU's default limits. */
const MAX_WINDOWS = 64;
/** The largest alignment that a device may ask of a binding's offset, in words. */
const STEP = 64;

export async function createGather(context: GpuContext, options: GatherOptions): Promise<Gather> {
  const { device } = context;
  if (!Array.isArray(options?.strides)) {
    throw new TypeError(
      `strides must list the words in a record of each buffer, got ${show(options?.strides)}`,
    );
  }
  warnOfTypos('createGather', options, ['maxCount', 'strides']);
  const strides = Array.from(options.strides, (stride, i) =>
    checkWordCount(device, `strides[${i}]`, stride, 1),
  );
  const maxCount = checkMaxCount(device, options, (count) => 4 * count * Math.max(1, ...strides));
  const limit = bindingLimit(device);
  const passes = await Promise.all(
    strides.map(async (stride) => {
      // Whole steps of records, so that every window starts where a binding may. Huge records allow only one.
      const held = Math.floor(limit / (4 * stride));
      const window = held - (held % STEP) || held;
      const [plain, general] = await Promise.all(
        [0, window].map((size) => compileGather(context, stride, size)),
      );
      return { plain, general, windowBytes: 4 * stride * window, maxWindows: held < STEP ? 1 : MAX_WINDOWS };
    }),
  );

  const listed = (name: string, buffers: readonly BufferRange[], written: boolean): RecordBuffer[] => {
    if (!Array.isArray(buffers) || buffers.length !== strides.length) {
      throw new RangeError(
        `${name} must list ${strides.length} buffers, one a stride, got ${buffers?.length ?? show(buffers)}`,
      );
    }
    return Array.from(buffers, (buffer, i) => ({
      name: `${name}[${i}]`,
      buffer,
      words: strides[i],
      written,
    }));
  };
  return createRecorder(context, ({ allocate, check, setParams }) => {
    const params = allocate('parameters', 'params', PARAMS_BYTES);
    const numbers = allocate('window numbers', 'params', 4 * STEP * MAX_WINDOWS);
    device.queue.writeBuffer(
      numbers,
      0,
      new Uint32Array(STEP * MAX_WINDOWS).map((_, word) => word / STEP),
    );

    const bindGather = (i: number, order: Range, source: Range, target: Range): Dispatch[] => {
      const { plain, general, windowBytes, maxWindows } = passes[i];
      if (source.size <= limit && target.buffer !== order.buffer && target.buffer !== source.buffer)
        return [plain(params, order, source, target)];
      checkApart('order', order, `sources[${i}]`, source);
      const bytes = source.size - (source.size % (4 * strides[i]));
      if (bytes > maxWindows * windowBytes) {
        throw new RangeError(
          `sources[${i}] has ${bytes} bytes, but this device can gather from at most ${maxWindows * windowBytes}`,
        );
      }
      return Array.from({ length: Math.ceil(bytes / windowBytes) }, (_, number) => {
        const start = number * windowBytes;
        const window = {
          ...source,
          offset: source.offset + start,
          size: Math.min(windowBytes, bytes - start),
        };
        return general(params, order, window, target, {
          buffer: numbers,
          offset: 4 * STEP * number,
          size: 16,
        });
      });
    };
    const dispatchesOf = perRanges((order, ...rest) =>
      strides.flatMap((_, i) => bindGather(i, order, rest[i], rest[strides.length + i])),
    );
    const record: Gather['record'] = (encoder, input) => {
      warnOfTypos('record', input, ['order', 'sources', 'targets', ...RECORD_OPTIONS]);
      const { order, sources, targets, count, timestampWrites } = input;
      const checked = check(count, maxCount, [
        { name: 'order', buffer: order, words: 1 },
        ...listed('sources', sources, false),
        ...listed('targets', targets, true),
      ]);
      // Binding may refuse the call, so it comes before any command.
      const dispatches = checked.capacity > 0 ? dispatchesOf(checked.ranges) : [];
      setParams(encoder, params, checked);
      const dispatchAll = (pass: GPUComputePassEncoder): void => {
        for (const dispatch of dispatches) dispatch(pass, checked.capacity);
      };
      computePass(encoder, dispatchAll, timestampWrites);
    };
    return { record };
  });
}
