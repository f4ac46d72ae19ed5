// One task that is open on the pool's workers, and their replies to it.
import type { Claims, Reply, Request } from './host.js';
import { transferOf } from './memory.js';
import type { PoolWorker } from './pool.js';
import type { Task } from './steps.js';

/** How often a thread that only waits looks up. The timer also keeps Node alive, as no worker does. */
const PATIENCE_MS = 20;

let lastId = 0;

export class Channel<Result, Input> {
  /** By block, until the owner deletes them. */
  readonly replies: Map<number, Reply<Result>> = new Map();
  /** The number of replies so far. */
  received: number = 0;

  readonly #workers: readonly PoolWorker[];
  readonly #opening: Request;
  /** The workers on which the task is open, with the blocks that each was sent and has not answered. */
  readonly #held = new Map<PoolWorker, number>();
  #wake = (): void => {};

  /** With `claims`, the workers begin at once. Without, they wait for `offer`. */
  constructor(
    workers: readonly PoolWorker[],
    task: Task<never, Result, Input>,
    args: unknown,
    claims?: Claims,
  ) {
    this.#workers = workers;
    this.#opening = { id: ++lastId, task: task.name, args, claims };
    if (claims) for (const worker of workers) this.#openOn(worker);
  }

  /** Sends a block to the least busy worker, if one is ready and holds fewer than `depth`. Returns whether it did. */
  offer(block: number, depth: number, inputOf: () => Input): boolean {
    const heldBy = (worker: PoolWorker): number => (worker.isReady ? (this.#held.get(worker) ?? 0) : depth);
    const least = Math.min(depth - 1, ...this.#workers.map(heldBy));
    const worker = this.#workers.find((worker) => heldBy(worker) === least);
    if (!worker) return false;
    if (!this.#held.has(worker)) this.#openOn(worker);
    const input = inputOf();
    worker.thread.postMessage({ id: this.#opening.id, block, input }, transferOf(input));
    this.#held.set(worker, least + 1);
    return true;
  }

  /** Until the next reply, or for a moment. It throws if a worker has failed, since then a reply may never come. */
  wait(): Promise<void> {
    for (const { failure } of this.#workers) if (failure) throw failure;
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, PATIENCE_MS);
      this.#wake = () => resolve(clearTimeout(timer));
    });
  }

  close(): void {
    const { id } = this.#opening;
    for (const { thread, listeners } of this.#held.keys()) {
      listeners.delete(id);
      thread.postMessage({ id }, []);
    }
  }

  #openOn(worker: PoolWorker): void {
    worker.thread.postMessage(this.#opening, []);
    this.#held.set(worker, 0);
    worker.listeners.set(this.#opening.id, (reply) => {
      this.#held.set(worker, (this.#held.get(worker) as number) - 1);
      this.replies.set(reply.block, reply as Reply<Result>);
      this.received++;
      this.#wake();
    });
  }
}
