import { BUFFER_KINDS, type BufferKind } from './flags.js';

/** Idle buffers past either mark are destroyed, oldest first. */
const IDLE_BYTES = 96 * 2 ** 20;
const IDLE_BUFFERS = 64;

export const roundUp = (value: number, step: number): number => Math.ceil(value / step) * step;

/** The most bytes that one storage binding can have on this device. */
export function bindingLimit({ limits }: GPUDevice): number {
  // Shaders index words with a u32, and some drivers bytes with an i32.
  const bytes = Math.min(limits.maxStorageBufferBindingSize, limits.maxBufferSize, 2 ** 31 - 1);
  return bytes - (bytes % 16);
}

/** Makes all the buffers of one engine, keeps idle ones for the next call, and can destroy them all. */
export class BufferPool {
  readonly #device: GPUDevice;
  readonly #live = new Set<GPUBuffer>();
  #idle: GPUBuffer[] = [];
  #idleLimit = IDLE_BUFFERS;
  #retired: { owner: object; buffer: WeakRef<GPUBuffer> }[] = [];

  constructor(device: GPUDevice) {
    this.#device = device;
  }

  create(name: string, kind: BufferKind, size: number): GPUBuffer {
    const buffer = this.#device.createBuffer({
      label: `hilbert-gpu ${name}`,
      size,
      usage: BUFFER_KINDS[kind],
    });
    this.#live.add(buffer);
    return buffer;
  }

  /** A buffer of `size` bytes or up to an eighth more, with any content. */
  take(name: string, kind: BufferKind, size: number): GPUBuffer {
    const step = Math.max(256, 2 ** Math.floor(Math.log2(size) - 3));
    const rounded = Math.max(size, Math.min(roundUp(size, step), bindingLimit(this.#device)));
    const at = this.#idle.findLastIndex(
      (buffer) => buffer.size === rounded && buffer.usage === BUFFER_KINDS[kind],
    );
    return at < 0 ? this.create(name, kind, rounded) : this.#idle.splice(at, 1)[0];
  }

  giveBack(buffers: GPUBuffer[]): void {
    this.#idle.push(...buffers);
    let bytes = this.#idle.reduce((sum, buffer) => sum + buffer.size, 0);
    while (bytes > IDLE_BYTES || this.#idle.length > this.#idleLimit) {
      bytes -= this.#idle[0].size;
      this.destroy(this.#idle.splice(0, 1));
    }
  }

  /** For when no call will follow those under way. */
  stopKeeping(): void {
    this.#idleLimit = 0;
    this.destroy(this.#idle);
  }

  /** Leaves a buffer to the garbage collector, since commands that are not submitted yet may still use it. */
  retire(buffer: GPUBuffer, owner: object): void {
    this.#live.delete(buffer);
    this.#retired = this.#retired.filter((retired) => retired.buffer.deref());
    this.#retired.push({ owner, buffer: new WeakRef(buffer) });
  }

  /** By default all of them. A list also stands for the buffers that were retired with it as their owner. */
  destroy(buffers: Iterable<GPUBuffer> = this.#live): void {
    for (const buffer of buffers) if (this.#live.delete(buffer)) buffer.destroy();
    for (const { owner, buffer } of this.#retired)
      if (buffers === owner || buffers === this.#live) buffer.deref()?.destroy();
    this.#idle = this.#idle.filter((buffer) => this.#live.has(buffer));
  }
}

/** Where a pass gets its buffers; whoever passes it in frees them. */
export type Allocate = (name: string, kind: BufferKind, size: number) => GPUBuffer;
