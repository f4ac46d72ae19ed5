import type { Kernel } from '../../curve/kernels.js';
import type { CurveShape } from '../../curve/shape.js';
import { decodeSpec, packedLayout } from '../code/map-code.js';
import type { GpuContext } from '../context.js';
import { computePass } from '../passes/dispatch.js';
import { compileMap, MapPass, recordBytes } from '../passes/map.js';
import { checkApart, checkCount, checkMaxCount } from './checks.js';
import { createRecorder, perBuffer } from './recording.js';
import type { Decoder, DecoderOptions } from './types.js';

export async function createDecoder(
  context: GpuContext,
  curve: CurveShape,
  kernel: Kernel,
  options: DecoderOptions,
): Promise<Decoder> {
  const maxCount = checkMaxCount(context.device, options, (count) => recordBytes(count, curve.dims));
  const layout = { ...packedLayout(curve.keyWords), ragged: true };
  const program = await compileMap(context, decodeSpec(curve, kernel, layout));
  return createRecorder(context, 0, ({ allocate, owned, setParams }) => {
    const map = new MapPass(context.device, program, allocate);
    const cells = allocate('cells', 'data', recordBytes(maxCount, curve.dims));
    const dispatchOf = perBuffer((keys) => map.bind(keys, cells));
    const record: Decoder['record'] = (encoder, { keys, count, timestampWrites }) => {
      const checked = checkCount(count, maxCount, [{ name: 'keys', buffer: keys, ...layout }]);
      checkApart('keys', keys, owned, 'an output of this pass');
      setParams(encoder, map.params, checked);
      encoder.clearBuffer(map.faults);
      computePass(
        encoder,
        (pass) => checked.capacity && dispatchOf(keys)(pass, checked.capacity),
        timestampWrites,
      );
    };
    return { record, cells, invalidCount: map.faults };
  });
}
