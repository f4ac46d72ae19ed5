// Baselines that only move the bytes.
import { assemble } from '../src/gpu/code/assemble.js';
import { BUFFER_KINDS, MAP_MODE_READ } from '../src/gpu/flags.js';
import { bind, computePass } from '../src/gpu/passes/dispatch.js';
import { kernelContender, type RecordWork, verifyWords } from '../src/measure/gpu-timing.js';
import type { Contender } from '../src/measure/race.js';
import copy from './copy.wgsl?raw';
import type { Owner } from './inputs.js';

/** The faster first. */
export const COPY_ENTRIES = ['byVector', 'byWord'] as const;
type CopyEntry = (typeof COPY_ENTRIES)[number];

export interface CopyShape {
  words: Uint32Array;
  /** `words` on the GPU. Its records fill whole workgroups. */
  input: GPUBuffer;
  inputWords: number;
  outputWords: number;
}

function copyKernel(
  device: GPUDevice,
  own: Owner,
  { words, input, inputWords, outputWords }: CopyShape,
  entryPoint: CopyEntry,
): { record: RecordWork; output: GPUBuffer; expected: Uint32Array } {
  const count = words.length / inputWords;
  const expected = new Uint32Array(count * outputWords);
  for (let i = 0; i < count; i++) {
    let sum = 0;
    for (let word = 0; word < inputWords; word++) sum += words[i * inputWords + word];
    for (let word = 0; word < outputWords; word++) expected[i * outputWords + word] = sum + word;
  }
  const module = device.createShaderModule({
    code: assemble({ INPUT_WORDS: inputWords, OUTPUT_WORDS: outputWords }, copy),
  });
  const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module, entryPoint } });
  const output = own(device.createBuffer({ size: expected.byteLength, usage: BUFFER_KINDS.data }));
  const dispatch = bind(device, pipeline, [input, output]);
  const threads = entryPoint === 'byWord' ? count : count / 4;
  return {
    record: (encoder, stamps) => computePass(encoder, (pass) => dispatch(pass, threads), stamps),
    output,
    expected,
  };
}

export function copyContender(
  device: GPUDevice,
  own: Owner,
  shape: CopyShape,
  entryPoint: CopyEntry,
): Contender {
  const { record, output, expected } = copyKernel(device, own, shape, entryPoint);
  return kernelContender(`copy ${entryPoint}`, device, record, [[output, expected]]);
}

/** One upload, a copy kernel, and one read-back into an array, all on buffers made beforehand. */
export function roundTripContender(
  device: GPUDevice,
  own: Owner,
  shape: CopyShape,
  entryPoint: CopyEntry,
): Contender {
  const { record, output, expected } = copyKernel(device, own, shape, entryPoint);
  const readback = own(device.createBuffer({ size: output.size, usage: BUFFER_KINDS.readback }));
  const out = new Uint32Array(expected.length);
  return {
    name: 'round trip',
    async run() {
      device.queue.writeBuffer(shape.input, 0, shape.words as Uint32Array<ArrayBuffer>);
      const encoder = device.createCommandEncoder();
      record(encoder);
      encoder.copyBufferToBuffer(output, 0, readback, 0, output.size);
      device.queue.submit([encoder.finish()]);
      await readback.mapAsync(MAP_MODE_READ);
      out.set(new Uint32Array(readback.getMappedRange()));
      readback.unmap();
    },
    verify: () => verifyWords('round trip', out, expected),
  };
}
