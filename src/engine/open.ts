// Chooses an engine's backend.
import { checkChoice, show } from '../base/checks.js';
import { type AdapterSearch, adapterInfoOf, isSoftware, requestDevice } from '../gpu/adapter.js';
import { type GpuChoice, RoutingEngine } from './engine.js';
import type { Engine, EngineOptions } from './types.js';

/** The device to use, or why there is none. */
async function ownDevice(search: AdapterSearch, acceptSoftware: boolean): Promise<GpuChoice | string> {
  try {
    const adapter = await search(acceptSoftware);
    if (typeof adapter === 'string') return adapter;
    if (!acceptSoftware && isSoftware(adapter.info)) return 'the only adapter is a software one';
    const device = await requestDevice(adapter);
    return { device, adapter: adapterInfoOf(device, adapter.info), isOwned: true };
  } catch (error) {
    return `WebGPU gave no device: ${(error as Error).message}`;
  }
}

export async function openEngine(search: AdapterSearch, options: EngineOptions = {}): Promise<Engine> {
  if (typeof options !== 'object' || options === null) {
    throw new TypeError(`createEngine takes options such as { backend: 'gpu' }, got ${show(options)}`);
  }
  const backend = checkChoice('backend', options.backend, ['auto', 'gpu', 'cpu'] as const);
  const { device } = options;
  if (backend === 'cpu') return new RoutingEngine("backend 'cpu' was asked for", false);
  if (device !== undefined && typeof device?.createComputePipelineAsync !== 'function') {
    throw new TypeError(`device must be a GPUDevice, got ${show(device)}`);
  }
  const choice = device
    ? { device, adapter: adapterInfoOf(device), isOwned: false }
    : await ownDevice(search, backend === 'gpu');
  if (backend === 'gpu' && typeof choice === 'string')
    throw new Error(`backend 'gpu' is not available: ${choice}`);
  return new RoutingEngine(choice, backend === 'auto');
}
