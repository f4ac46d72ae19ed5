// One stage on the pool. The workers claim its blocks or are sent copies, and the calling thread does blocks too.
import { Channel } from './channel.js';
import type { Reply } from './host.js';
import { nextTask } from './next-task.js';
import type { PoolWorker } from './pool.js';
import type { ByCopy, Stage, Steps } from './steps.js';

/** Copied blocks that a worker holds at most: enough that it does not run dry while the caller does one itself. */
const DEPTH = 3;

export class SharedStage<Args, Result, Input, Output> {
  readonly #stage: Stage<Args, Result, Input, Output>;
  readonly #byCopy?: ByCopy<Input, Output>;
  readonly #channel: Channel<unknown, unknown>;
  readonly #threads: number;
  /** The next block that nobody has taken. */
  readonly #next: Int32Array;
  /** The blocks that will be done: fewer than all once the stage is stopped. */
  #end: number;
  #doneHere = 0;
  #run?: (block: number) => Result;
  #fault?: { block: number; error: unknown };

  /** Without `byCopy`, the stage's arrays must be shared. */
  constructor(
    workers: PoolWorker[],
    stage: Stage<Args, Result, Input, Output>,
    byCopy?: ByCopy<Input, Output>,
  ) {
    const { task, args } = byCopy ?? stage;
    this.#stage = stage;
    this.#byCopy = byCopy;
    this.#threads = workers.length + 1;
    this.#end = stage.blocks;
    this.#next = byCopy ? new Int32Array(1) : new Int32Array(new SharedArrayBuffer(4));
    const claims = byCopy ? undefined : { next: this.#next, blocks: stage.blocks };
    this.#channel = new Channel<unknown, unknown>(workers, task as never, args, claims);
  }

  *steps(): Steps {
    const { replies } = this.#channel;
    while (!this.#isSettled || replies.size > 0) {
      const hadReplies = replies.size > 0;
      for (const reply of replies.values()) {
        replies.delete(reply.block);
        this.#receive(reply);
        this.#feed();
      }
      this.#feed();
      // Serving the workers comes first: more replies may be waiting behind those.
      const isBusy = hadReplies || this.#doBlock();
      yield (this.#doneHere + this.#channel.received) / this.#stage.blocks;
      if (!this.#isSettled) yield isBusy ? nextTask() : this.#channel.wait();
    }
    this.#channel.close();
    if (this.#fault) throw this.#fault.error;
  }

  /** For a call that ends early. It waits for the blocks that are begun, since they write to the call's arrays. */
  async abandon(): Promise<void> {
    this.#stop();
    try {
      while (!this.#isSettled) await this.#channel.wait();
    } finally {
      this.#channel.close();
    }
  }

  get #isSettled(): boolean {
    return this.#doneHere + this.#channel.received >= this.#end;
  }

  #stop(): void {
    this.#end = Math.min(this.#end, Atomics.exchange(this.#next, 0, this.#stage.blocks));
  }

  /** Blocks are taken in order, so once those that are begun are done, the first fault is known. */
  #fail(block: number, error: unknown): void {
    this.#stop();
    if (!this.#fault || block < this.#fault.block) this.#fault = { block, error };
  }

  #feed(): void {
    const byCopy = this.#byCopy;
    if (!byCopy) return;
    for (let block = this.#next[0]; ; block = ++this.#next[0]) {
      // Towards the end the workers get less, so that all threads finish together.
      const depth = Math.min(DEPTH, Math.ceil((this.#end - block - 1) / this.#threads));
      if (depth < 1 || !this.#channel.offer(block, depth, () => byCopy.send(block))) return;
    }
  }

  /** Returns whether there was a block left. */
  #doBlock(): boolean {
    const block = Atomics.add(this.#next, 0, 1);
    if (block >= this.#stage.blocks) return false;
    this.#doneHere++;
    this.#runHere(block);
    return true;
  }

  #runHere(block: number): void {
    const { task, args, finish } = this.#stage;
    try {
      this.#run ??= task.open(args);
      const result = this.#run(block);
      finish?.(block, result);
    } catch (error) {
      this.#fail(block, error);
    }
  }

  #receive(reply: Reply): void {
    const { block } = reply;
    if ('result' in reply) {
      if (this.#byCopy) this.#byCopy.receive(block, reply.result as Output);
      else this.#stage.finish?.(block, reply.result as Result);
      return;
    }
    // A worker with a copy knows only that. Here, bad input gets the error that names its place in the whole.
    if (this.#byCopy) this.#runHere(block);
    this.#fail(block, reply.error);
  }
}
