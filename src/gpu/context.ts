import { Cache } from '../base/cache.js';
import { BufferPool } from './buffers.js';

/** The GPU failed, through no fault of the input: a lost device, no memory, or any other WebGPU error. */
export class GpuFailure extends Error {
  override name = 'GpuFailure';
}

export interface Program {
  pipeline: GPUComputePipeline;
  table?: Uint32Array<ArrayBuffer>;
}

const ERROR_FILTERS = ['validation', 'out-of-memory', 'internal'] as const;
/** A lost device rejects its promises first and says why later, which makes the better error. Firefox takes 100 ms. */
const LOSS_DELAY_MS = 250;

function failureOf(error: unknown): GpuFailure {
  return new GpuFailure(`WebGPU failed: ${(error as Error).message || error}`, { cause: error });
}

/** One engine's use of a device: its pipelines and buffers, and the end of every wait when the device goes. */
export class GpuContext {
  readonly device: GPUDevice;
  readonly buffers: BufferPool;
  readonly #programs = new Cache<Promise<Program>>(64);
  readonly #waiters = new Map<AbortSignal | undefined, Set<(reason: unknown) => void>>();
  #closed?: Error;

  /** One listener serves all the calls that share a signal, since Node warns of more than ten. */
  readonly #onAbort = ({ target }: Event): void => {
    const signal = target as AbortSignal;
    for (const fail of this.#waiters.get(signal) ?? []) fail(signal.reason);
  };

  constructor(device: GPUDevice) {
    this.device = device;
    this.buffers = new BufferPool(device);
  }

  /** Frees everything; every wait, now or later, rejects with `reason`. */
  close(reason: Error): void {
    this.#closed ??= reason;
    for (const waiters of this.#waiters.values()) for (const fail of waiters) fail(this.#closed);
    this.buffers.destroy();
    this.#programs.clear();
  }

  throwIfClosed(): void {
    if (this.#closed) throw this.#closed;
  }

  /** Awaits WebGPU, but no longer than the context and the signal last. */
  wait<T>(promise: Promise<T>, signal?: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      const waiters = this.#waiters.get(signal) ?? new Set();
      const forget = (): void => {
        if (!waiters.delete(fail) || waiters.size > 0) return;
        this.#waiters.delete(signal);
        signal?.removeEventListener('abort', this.#onAbort);
      };
      const fail = (reason: unknown): void => {
        forget();
        reject(reason);
      };
      this.#waiters.set(signal, waiters.add(fail));
      signal?.addEventListener('abort', this.#onAbort);
      promise.then(
        (value) => {
          forget();
          resolve(value);
        },
        (error) => {
          if (error instanceof GpuFailure) fail(error);
          else if (waiters.has(fail)) setTimeout(fail, LOSS_DELAY_MS, failureOf(error));
        },
      );
      if (this.#closed) fail(this.#closed);
      else if (signal?.aborted) fail(signal.reason);
    });
  }

  /**
   * Runs `work` now, and rejects if WebGPU finds fault with it, which would otherwise pass in silence.
   * The scopes close before any await, so they catch nothing of a borrowed device's owner.
   */
  checked<T>(work: () => T | Promise<T>, signal?: AbortSignal): Promise<T> {
    this.throwIfClosed();
    for (const filter of ERROR_FILTERS) this.device.pushErrorScope(filter);
    const result = (async (): Promise<T> => work())();
    const scopes = ERROR_FILTERS.map(() => this.device.popErrorScope());
    result.catch(() => {});
    const outcome = Promise.all(scopes).then((errors) => {
      // No memory comes first, since validation errors follow from it.
      const error = errors[1] ?? errors[2] ?? errors[0];
      if (error) throw failureOf(error);
      return result;
    });
    return this.wait(outcome, signal);
  }

  /** The pipeline of this label, compiled once. */
  program(label: string, source: () => { code: string; table?: Uint32Array<ArrayBuffer> }): Promise<Program> {
    return this.#programs.get(label, () => {
      const { code, table } = source();
      const compiled = this.checked(() => {
        const module = this.device.createShaderModule({ label, code });
        return this.device.createComputePipelineAsync({ label, layout: 'auto', compute: { module } });
      });
      compiled.catch(() => this.#programs.delete(label));
      return compiled.then((pipeline) => ({ pipeline, table }));
    });
  }
}
