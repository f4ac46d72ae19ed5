// The pool as one call sees it.
import type { NumberArray } from '../base/arrays.js';
import { arraysIn, isShared } from './memory.js';
import type { Pool, PoolWorker } from './pool.js';
import { SharedStage } from './stage.js';
import { type ArrayType, ONE_THREAD, type Stage, type Steps, type Threads } from './steps.js';

export class PoolThreads implements Threads {
  readonly count: number;
  readonly sharesMemory: boolean;
  readonly #pool: Pool;
  readonly #release: () => void;
  readonly #borrowed = new Set<SharedArrayBuffer>();
  readonly #running = new Set<{ abandon(): Promise<void> }>();
  #workers?: PoolWorker[];

  constructor(pool: Pool) {
    this.#pool = pool;
    this.#release = pool.hold();
    this.count = pool.size;
    // A page may have the class and yet not be allowed to send such a buffer. Servers do not define the flag.
    const canShare = typeof SharedArrayBuffer === 'function' && globalThis.crossOriginIsolated !== false;
    this.sharesMemory = this.count > 1 && canShare;
  }

  allocate<T extends NumberArray>(Type: ArrayType<T>, length: number): T {
    const buffer = this.sharesMemory && this.#pool.scratch.take(length * Type.BYTES_PER_ELEMENT);
    // Stages on an ordinary array still give the right result, with less help.
    if (!buffer) return new Type(length);
    this.#borrowed.add(buffer);
    return Reflect.construct(Type, [buffer, 0, length]);
  }

  free(array: NumberArray): void {
    const buffer = array.buffer as SharedArrayBuffer;
    if (this.#borrowed.delete(buffer)) this.#pool.scratch.giveBack(buffer);
  }

  *run<Args, Result, Input, Output>(stage: Stage<Args, Result, Input, Output>): Steps {
    const canClaim = this.sharesMemory && arraysIn(stage.args).every(isShared);
    if (this.#pool.size < 2 || stage.blocks < 2 || !(canClaim || stage.byCopy)) {
      return yield* ONE_THREAD.run(stage);
    }
    this.#workers ??= this.#pool.workers();
    const shared = new SharedStage(this.#workers, stage, canClaim ? undefined : stage.byCopy);
    this.#running.add(shared);
    yield* shared.steps();
    this.#running.delete(shared);
  }

  /** Throws if a worker has failed. It waits for those that still load, so that the first call tells of that. */
  async confirm(): Promise<void> {
    for (const worker of this.#workers ?? []) {
      await worker.started;
      if (worker.failure) throw worker.failure;
    }
  }

  /** Ends the call, whether it succeeded or not. */
  async close(): Promise<void> {
    const endings = await Promise.allSettled([...this.#running].map((stage) => stage.abandon()));
    // After a worker's failure, nobody knows whether the others still write to the scratch.
    if (
      endings.every(({ status }) => status === 'fulfilled') &&
      !this.#workers?.some(({ failure }) => failure)
    ) {
      for (const buffer of this.#borrowed) this.#pool.scratch.giveBack(buffer);
    }
    this.#borrowed.clear();
    this.#release();
  }
}
