import type { Kernel } from '../../curve/kernels.js';
import type { CurveShape } from '../../curve/shape.js';
import type { GpuContext } from '../context.js';
import { recordBytes } from '../passes/map.js';
import { compilePointStage } from './point-stage.js';
import { createRecorder } from './recording.js';
import type { Encoder, EncoderOptions } from './types.js';

export async function createEncoder(
  context: GpuContext,
  curve: CurveShape,
  kernel: Kernel,
  options: EncoderOptions,
): Promise<Encoder> {
  const stage = await compilePointStage(context, curve, kernel, options, false);
  return createRecorder(context, (recording) => {
    const keys = recording.allocate('keys', 'data', recordBytes(stage.maxCount, curve.keyWords));
    const [encoder] = stage.build(recording, () => ({
      outputs: [{ name: 'keys', own: keys, words: curve.keyWords }],
      into: (range) => ({ keys: range }),
    }));
    return { ...encoder, keys };
  });
}
