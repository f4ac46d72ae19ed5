import { show } from '../../base/checks.js';
import type { GpuContext } from '../context.js';
import { computePass } from '../passes/dispatch.js';
import { compileGather } from '../passes/gather.js';
import { PARAMS_BYTES } from '../passes/params.js';
import { checkApart, checkCount, checkMaxCount, checkWordCount, type RecordBuffer } from './checks.js';
import { createRecorder, perBuffer } from './recording.js';
import type { Gather, GatherOptions } from './types.js';

export async function createGather(context: GpuContext, options: GatherOptions): Promise<Gather> {
  if (!Array.isArray(options?.strides)) {
    throw new TypeError(
      `strides must list the words in a record of each buffer, got ${show(options?.strides)}`,
    );
  }
  const strides = Array.from(options.strides, (stride, i) =>
    checkWordCount(context.device, `strides[${i}]`, stride, 1),
  );
  const maxCount = checkMaxCount(context.device, options, (count) => 4 * count * Math.max(1, ...strides));
  const passes = await Promise.all(strides.map((stride) => compileGather(context, stride)));

  const listed = (name: string, buffers: readonly GPUBuffer[]): RecordBuffer[] => {
    if (!Array.isArray(buffers) || buffers.length !== strides.length) {
      throw new RangeError(
        `${name} must list ${strides.length} buffers, one a stride, got ${buffers?.length ?? show(buffers)}`,
      );
    }
    return Array.from(buffers, (buffer, i) => ({ name: `${name}[${i}]`, buffer, words: strides[i] }));
  };
  return createRecorder(context, 0, ({ allocate, setParams }) => {
    const params = allocate('parameters', 'params', PARAMS_BYTES);
    const dispatches = passes.map((pass) =>
      perBuffer((order) => perBuffer((source) => perBuffer((target) => pass(params, order, source, target)))),
    );
    const record: Gather['record'] = (encoder, { order, sources, targets, count, timestampWrites }) => {
      const buffers = [
        { name: 'order', buffer: order, words: 1 },
        ...listed('sources', sources),
        ...listed('targets', targets),
      ];
      const checked = checkCount(count, maxCount, buffers);
      for (const [i, target] of targets.entries()) {
        checkApart(
          `targets[${i}]`,
          target,
          [order, ...sources, ...targets.slice(0, i)],
          'another buffer of this call',
        );
      }
      setParams(encoder, params, checked);
      const dispatchAll = (pass: GPUComputePassEncoder): void => {
        if (checked.capacity === 0) return;
        for (const [i, dispatchOf] of dispatches.entries())
          dispatchOf(order)(sources[i])(targets[i])(pass, checked.capacity);
      };
      computePass(encoder, dispatchAll, timestampWrites);
    };
    return { record };
  });
}
