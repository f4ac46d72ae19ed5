// A real device behind a proxy that watches what the library does with it, and can make it fail.
import { expect, onTestFinished } from 'vitest';
import { override } from '../../scripts/instrument.js';
import { searchDawn } from '../../src/node/dawn.js';
import { createEngine } from '../../src/node.js';
import { expectDriver } from './gpu-engine.js';

/** Room for a kernel's table and little more, so that small inputs take many chunks, runs and rows. */
export const SMALL_LIMITS = {
  maxStorageBufferBindingSize: 2 ** 16,
  maxBufferSize: 2 ** 17,
  maxComputeWorkgroupsPerDimension: 40,
};

/** A device with WebGPU's default limits. */
export async function defaultDevice() {
  const adapter = await searchDawn(true);
  if (typeof adapter === 'string') throw new Error(adapter);
  expectDriver(`${adapter.info.device} ${adapter.info.description}`);
  return adapter.requestDevice();
}

export class DeviceSpy {
  live = new Set();
  peakBytes = 0;
  /** How often each watched method was called. */
  calls = {};
  /** Called before each watched method with its name and arguments. It may change them, or return 'drop'. */
  before = () => {};
  /** The error scopes that are open. */
  scopes = [];
  /** Uncaptured errors and broken limits. */
  complaints = [];

  constructor(real, limits = {}) {
    const reported = override(real.limits, limits);
    const within = (limit, value) => {
      if (value > reported[limit]) this.complaints.push(`${value} is past ${limit}`);
    };
    const watched = (target, methods) =>
      Object.fromEntries(
        Object.entries(methods).map(([name, after]) => [
          name,
          (...args) => {
            this.calls[name] = (this.calls[name] ?? 0) + 1;
            if (this.before(name, args) === 'drop') return undefined;
            const result = Object.getPrototypeOf(target)[name].apply(target, args);
            after?.(result, ...args);
            return result;
          },
        ]),
      );
    // Objects that go back into WebGPU as arguments cannot be proxies.
    const watch = (target, methods) => Object.assign(target, watched(target, methods));

    const dispatchWorkgroups = (_, ...sizes) =>
      within('maxComputeWorkgroupsPerDimension', Math.max(...sizes));
    this.device = override(real, {
      limits: reported,
      queue: override(
        real.queue,
        watched(real.queue, { submit: null, writeBuffer: null, onSubmittedWorkDone: null }),
      ),
      ...watched(real, {
        createShaderModule: null,
        createComputePipelineAsync: null,
        createBuffer: (buffer) => {
          within('maxBufferSize', buffer.size);
          this.live.add(watch(buffer, { mapAsync: null, destroy: () => this.live.delete(buffer) }));
          this.peakBytes = Math.max(this.peakBytes, this.liveBytes);
        },
        createBindGroup(_, { entries }) {
          for (const { resource } of entries) within('maxStorageBufferBindingSize', resource.size);
        },
        createCommandEncoder: (encoder) =>
          watch(encoder, { beginComputePass: (pass) => watch(pass, { dispatchWorkgroups }) }),
      }),
      pushErrorScope: (filter) => {
        this.scopes.push({ filter });
        real.pushErrorScope(filter);
      },
      popErrorScope: () => {
        const { error } = this.scopes.pop();
        return real.popErrorScope().then((found) => error ?? found);
      },
    });
    // An 'auto' engine times a read-back beside its calls. That would add to the counts, and vary with the load.
    const spied = this.device;
    const instant = { mapAsync: async () => {}, unmap() {}, destroy() {} };
    const createBuffer = (descriptor) =>
      descriptor.label?.endsWith('read-back time') ? instant : spied.createBuffer(descriptor);
    this.device = override(spied, { createBuffer });
    real.onuncapturederror = ({ error }) => this.complaints.push(error.message);
    onTestFinished(() => expect(this.complaints).toEqual([]));
  }

  get liveBytes() {
    return [...this.live].reduce((sum, { size }) => sum + size, 0);
  }

  /** Reports an error as WebGPU would: to the innermost scope with that filter. */
  raise(filter, message) {
    const scope = this.scopes.findLast((open) => open.filter === filter);
    if (scope) scope.error ??= { message };
    else this.complaints.push(message);
  }
}

/** An engine for one test, on a spy over `real`. */
export async function spiedEngine(real, { backend = 'gpu', limits = {} } = {}) {
  const spy = new DeviceSpy(real, limits);
  const engine = await createEngine({ backend, device: spy.device });
  onTestFinished(() => engine.destroy());
  return { engine, spy };
}
