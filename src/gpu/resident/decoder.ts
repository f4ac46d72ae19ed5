import { warnOfTypos } from '../../base/options.js';
import type { Kernel } from '../../curve/kernels.js';
import type { CurveShape } from '../../curve/shape.js';
import { decodeSpec, packedLayout } from '../code/map-code.js';
import type { GpuContext } from '../context.js';
import { computePass } from '../passes/dispatch.js';
import { compileMap, MapPass, recordBytes } from '../passes/map.js';
import { perRanges } from '../passes/ranges.js';
import { checkMaxCount, RECORD_OPTIONS } from './checks.js';
import { createRecorder } from './recording.js';
import type { Decoder, DecoderOptions } from './types.js';

export async function createDecoder(
  context: GpuContext,
  curve: CurveShape,
  kernel: Kernel,
  options: DecoderOptions,
): Promise<Decoder> {
  warnOfTypos('createDecoder', options, ['maxCount', 'kernel']);
  const maxCount = checkMaxCount(context.device, options, (count) => recordBytes(count, curve.dims));
  const layout = { ...packedLayout(curve.keyWords), ragged: true };
  const program = await compileMap(context, decodeSpec(curve, kernel, layout));
  return createRecorder(context, ({ allocate, check, setParams }) => {
    const map = new MapPass(context.device, program, allocate);
    const own = allocate('cells', 'data', recordBytes(maxCount, curve.dims));
    const dispatchOf = perRanges((keys, cells) => map.bind(keys, cells));
    const record: Decoder['record'] = (encoder, input) => {
      warnOfTypos('record', input, ['keys', 'cells', ...RECORD_OPTIONS]);
      const { keys, cells, count, timestampWrites } = input;
      const checked = check(count, maxCount, [
        { name: 'keys', buffer: keys, ...layout },
        { name: 'cells', buffer: cells, own, words: curve.dims },
      ]);
      setParams(encoder, map.params, checked);
      encoder.clearBuffer(map.faults);
      computePass(
        encoder,
        (pass) => checked.capacity && dispatchOf(checked.ranges)(pass, checked.capacity),
        timestampWrites,
      );
    };
    return { record, cells: own, invalidCount: map.faults };
  });
}
