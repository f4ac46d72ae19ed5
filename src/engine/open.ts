// Chooses an engine's backend.
import { checkChoice, checkInteger, checkObject, show } from '../base/checks.js';
import { warnOfTypos } from '../base/options.js';
import { type AdapterSearch, adapterInfoOf, isSoftware, requestDevice } from '../gpu/adapter.js';
import type { Thread, ThreadHost } from '../threads/host.js';
import { Pool } from '../threads/pool.js';
import { RoutingEngine } from './engine.js';
import { type GpuChoice, Router } from './router.js';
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

const MAX_THREADS = 1024;
/** The last is a method of an adapter, passed in place of the options. */
const MEANT = { adapter: 'device', numThreads: 'threads', workers: 'threads', requestDevice: 'device' };

function poolOf(host: ThreadHost, { threads = 1, workerUrl }: EngineOptions): Pool {
  if (workerUrl !== undefined && show(workerUrl) !== 'URL' && !(typeof workerUrl === 'string' && workerUrl)) {
    throw new TypeError(`workerUrl must be a URL or a path, got ${show(workerUrl)}`);
  }
  const start = (): Thread => host.start(workerUrl);
  if (threads === 'auto') return new Pool(host.cores() || 1, start, true);
  checkInteger("threads, if not 'auto',", threads, 1, MAX_THREADS);
  if (threads > 1 && !host.cores()) throw new Error(`threads is ${threads}, but there are no workers here`);
  return new Pool(threads, start, false);
}

function isDevice(value: unknown): value is GPUDevice {
  return typeof (value as GPUDevice | undefined)?.createComputePipelineAsync === 'function';
}

export async function openEngine(
  search: AdapterSearch,
  host: ThreadHost,
  given: EngineOptions | GPUDevice = {},
): Promise<Engine> {
  const options = isDevice(given) ? { device: given } : given;
  checkObject(options, "createEngine takes options such as { backend: 'gpu' }");
  warnOfTypos('createEngine', options, ['backend', 'device', 'threads', 'workerUrl'], MEANT);
  const backend = checkChoice('backend', options.backend, ['auto', 'gpu', 'cpu'] as const);
  const pool = poolOf(host, options);
  const { device } = options;
  if (backend === 'cpu') return new RoutingEngine(new Router("backend 'cpu' was asked for", false, pool));
  if (device !== undefined && !isDevice(device)) {
    throw new TypeError(`device must be a GPUDevice, got ${show(device)}`);
  }
  const choice = device
    ? { device, adapter: adapterInfoOf(device), isOwned: false }
    : await ownDevice(search, backend === 'gpu');
  if (backend === 'gpu' && typeof choice === 'string')
    throw new Error(`backend 'gpu' is not available: ${choice}`);
  return new RoutingEngine(new Router(choice, backend === 'auto', pool));
}
