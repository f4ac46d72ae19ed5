// An engine's workers and their scratch memory. Workers start when a call first needs them.

import { warnOnce } from '../base/options.js';
import { VERSION } from '../base/version.js';
import type { Greeting, Reply, Thread } from './host.js';
import { SharedScratch } from './scratch.js';

/** A file that is not our worker may load and never answer. */
const START_MS = 30_000;
/** More scratch than `KEPT_BYTES` is freed after this long without a call. */
const IDLE_MS = 10_000;
const KEPT_BYTES = 2 ** 26;

const CURE =
  "Serve hilbert-gpu/worker from the program's own origin or folder, and give createEngine its place as workerUrl";

export interface PoolWorker {
  thread: Thread;
  /** Whether it has loaded. */
  isReady: boolean;
  /** Settles when it is ready or gone. */
  started: Promise<void>;
  /** By the id of a request. */
  listeners: Map<number, (reply: Reply) => void>;
  /** Why calls that use it must fail. */
  failure?: Error;
}

export class Pool {
  readonly scratch: SharedScratch = new SharedScratch();
  readonly #start: () => Thread;
  readonly #isOptional: boolean;
  /** Each with the function that ends its wait to start. */
  readonly #workers = new Map<PoolWorker, () => void>();
  #size: number;
  #hasWarned = false;
  #calls = 0;
  #idleTimer?: ReturnType<typeof setTimeout>;

  /** If the workers are optional, one that cannot start makes the pool smaller, and is no error. */
  constructor(size: number, start: () => Thread, isOptional: boolean) {
    this.#size = size;
    this.#start = start;
    this.#isOptional = isOptional;
  }

  /** The calling thread counts as one. */
  get size(): number {
    return this.#size;
  }

  /** All workers. It starts those that are missing, and does not wait for them. */
  workers(): PoolWorker[] {
    while (this.#workers.size < this.#size - 1) {
      try {
        this.#add(this.#start());
      } catch (error) {
        const failure = this.#failToStart((error as Error).message);
        if (failure) throw failure;
      }
    }
    return [...this.#workers.keys()];
  }

  /** Keeps the workers and the scratch until the function that it returns is called. */
  hold(): () => void {
    this.#calls++;
    clearTimeout(this.#idleTimer);
    return () => {
      if (--this.#calls > 0 || this.scratch.idleBytes <= KEPT_BYTES) return;
      // The workers go too: an idle one never collects its garbage, and so would hold on to the memory.
      this.#idleTimer = setTimeout(() => this.close(), IDLE_MS);
      this.#idleTimer.unref?.();
    };
  }

  /** Ends the workers and frees the scratch. Calls that use them fail with `reason`. */
  close(reason?: Error): void {
    clearTimeout(this.#idleTimer);
    for (const worker of this.#workers.keys()) this.#remove(worker, reason);
    this.scratch.clear();
  }

  #add(thread: Thread): void {
    let settle = (): void => {};
    const started = new Promise<void>((resolve) => {
      const timer = setTimeout(() => fail('it did not answer'), START_MS);
      settle = () => resolve(clearTimeout(timer));
    });
    const worker: PoolWorker = { thread, isReady: false, started, listeners: new Map() };
    const fail = (why: string): void => {
      if (!this.#workers.has(worker)) return;
      this.#remove(
        worker,
        worker.isReady ? new Error(`a worker thread failed: ${why}`) : this.#failToStart(why),
      );
    };
    thread.onmessage = ({ data }) => {
      if (worker.isReady) worker.listeners.get((data as Reply).id)?.(data as Reply);
      else if ((data as Greeting)?.version !== VERSION) fail(`its file is not that of version ${VERSION}`);
      else {
        worker.isReady = true;
        settle();
      }
    };
    thread.onerror = (event) => {
      // Or a browser reports it as uncaught too.
      event.preventDefault?.();
      fail(event.message || 'its file did not load');
    };
    this.#workers.set(worker, settle);
  }

  /** The error for the calls that need the worker, if there is to be one. */
  #failToStart(why: string): Error | undefined {
    const cause = why.replace(/\.$/, '');
    if (!this.#isOptional) return new Error(`a worker thread failed: ${cause}. ${CURE}`);
    if (!this.#hasWarned) warnOnce(`a worker could not start, so calls run without it: ${cause}. ${CURE}`);
    this.#hasWarned = true;
    this.#size--;
    return undefined;
  }

  /** The next call that needs it starts another. */
  #remove(worker: PoolWorker, failure?: Error): void {
    this.#workers.get(worker)?.();
    this.#workers.delete(worker);
    worker.failure = failure;
    worker.thread.terminate();
  }
}
