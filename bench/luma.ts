// luma.gl's GPUSort, on a device of its own from the same driver.
import { Buffer } from '@luma.gl/core';
import { GPUCommandGraph, GPUSort } from '@luma.gl/gpgpu/gpu-core';
import { webgpuAdapter } from '@luma.gl/webgpu';
import { kernelContender } from '../src/measure/gpu-timing.js';
import type { Contender } from '../src/measure/race.js';
import type { SortResult } from '../src/node.js';
import { asInBrowser } from './browser-globals.js';
import type { Owner } from './inputs.js';

export async function lumaSort(
  own: Owner,
  keys: Uint32Array,
  keyBits: number,
  expected: SortResult,
): Promise<Contender> {
  const device = own(await asInBrowser(() => webgpuAdapter.create({ featureLevel: 'max' })));

  const graph = new GPUCommandGraph(device);
  const usage = Buffer.STORAGE | Buffer.COPY_SRC | Buffer.COPY_DST;
  const blank = new Uint32Array(keys.length);
  const [input, values, outputKeys, outputValues] = [keys, blank.map((_, i) => i), blank, blank].map(
    (data, i) => {
      const buffer = device.createBuffer({ usage, data });
      const handle = graph.importBuffer({ id: `buffer ${i}`, byteLength: data.byteLength, usage }, buffer);
      return {
        buffer: buffer.handle as GPUBuffer,
        view: graph.createDataView(handle, { format: 'uint32', length: data.length }),
      };
    },
  );
  new GPUSort({
    keys: input.view,
    values: values.view,
    outputKeys: outputKeys.view,
    outputValues: outputValues.view,
    keyBits,
  }).addToGraph(graph);
  const compiled = own(graph.compile());

  // It records into an encoder of its own, so both sides of this race are timed by the clock.
  const submit = (): void => {
    const encoder = device.createCommandEncoder();
    compiled.encode(encoder, { parameters: undefined });
    device.submit(encoder.finish());
  };
  return kernelContender('GPUSort', device.handle as GPUDevice, submit, [
    [outputValues.buffer, expected.order],
    [outputKeys.buffer, expected.keys],
  ]);
}
