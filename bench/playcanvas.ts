// PlayCanvas's ComputeRadixSort, on a device of its own from the same driver. It picks its own method: OneSweep
// on NVIDIA, and four bits a pass elsewhere.
import { BUFFERUSAGE_COPY_DST, ComputeRadixSort, StorageBuffer, WebgpuGraphicsDevice } from 'playcanvas';
import { kernelContender } from '../src/measure/gpu-timing.js';
import type { Contender } from '../src/measure/race.js';
import type { SortResult } from '../src/node.js';
import { asInBrowser } from './browser-globals.js';
import type { Owner } from './inputs.js';

/** What its declarations leave out. */
interface Internals {
  wgpu: GPUDevice;
  initWebGpu(): Promise<unknown>;
  submit(): void;
}

export async function playCanvasSort(
  own: Owner,
  keys: Uint32Array,
  keyBits: number,
  expected: SortResult,
): Promise<Contender> {
  const canvas = { width: 1, height: 1, getContext: () => null } as unknown as HTMLCanvasElement;
  const device = own(new WebgpuGraphicsDevice(canvas));
  const internals = device as unknown as Internals;
  await asInBrowser(() => internals.initWebGpu());
  const input = new StorageBuffer(device, keys.byteLength, BUFFERUSAGE_COPY_DST);
  input.write(0, keys, 0, keys.length);
  const sorter = own(new ComputeRadixSort(device));

  // It records into an encoder of its own, so both sides of this race are timed by the clock.
  const submit = (): void => {
    sorter.sort(input, keys.length, sorter.radixBits * Math.ceil(keyBits / sorter.radixBits));
    internals.submit();
  };
  // Its outputs exist from the first sort on.
  submit();
  await internals.wgpu.queue.onSubmittedWorkDone();
  const [order, sortedKeys] = [sorter.sortedIndices, sorter.sortedKeys].map((output) => output?.impl.buffer);
  return kernelContender('ComputeRadixSort', internals.wgpu, submit, [
    [order, expected.order],
    [sortedKeys, expected.keys],
  ]);
}
