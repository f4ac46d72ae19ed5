// Long work on the CPU, written once for a plain call, for an engine, and for an engine's threads.
import type { NumberArray } from '../base/arrays.js';

/**
 * Work in steps of some milliseconds. It yields the share of it that is done, from 0 to 1, or a promise that must
 * settle before it goes on. While it waits it keeps nothing in the kernels' memory, so several may run in turns.
 */
export type Steps<Result = void> = Generator<number | Promise<unknown>, Result, void>;

/** Work that any thread can do. A worker finds it by its name, among those that src/tasks.ts lists. */
export interface Task<Args, Result = void, Input = number> {
  name: string;
  /**
   * Called once on each thread that takes part. `args` reach a worker by structured clone, so they are plain data.
   * The arrays in a result are moved to the calling thread, so they must be new ones.
   */
  open(args: Args): (block: Input) => Result;
}

export type AnyTask = Task<never, unknown, never>;

/** Blocks that can be done in any order, each once, and in some milliseconds. */
export interface Stage<Args, Result = void, Input = never, Output = never> {
  task: Task<Args, Result>;
  /** Threads claim the blocks if every typed array in here is on shared memory. */
  args: Args;
  blocks: number;
  /** Takes a block's result, on the calling thread, while the others work on. */
  finish?(block: number, result: Result): void;
  /** How workers can help otherwise, if that gains more than the copying costs. */
  byCopy?: ByCopy<Input, Output>;
}

export interface ByCopy<Input, Output> {
  task: Task<never, Output, Input>;
  /** Cloned once for each worker. */
  args?: unknown;
  /** The arrays in a block's input are moved to the worker, unless they are shared. */
  send(block: number): Input;
  /** In place of `finish`. */
  receive(block: number, output: Output): void;
}

export type ArrayType<T> = { new (length: number): T; BYTES_PER_ELEMENT: number };

/** The threads of one call, and memory that they all reach. */
export interface Threads {
  /** The calling thread included. */
  readonly count: number;
  /** Whether `allocate` gives shared memory. */
  readonly sharesMemory: boolean;
  /** Scratch that lasts until the call ends, so never a result. It may hold anything: it is not zeroed. */
  allocate<T extends NumberArray>(Type: ArrayType<T>, length: number): T;
  /** Lets a later `allocate` use the memory of `array` again. It ignores an array that is not scratch. */
  free(array: NumberArray): void;
  /** Does every block, or throws the error of the first that fails, as one thread would. */
  run<Args, Result, Input, Output>(stage: Stage<Args, Result, Input, Output>): Steps;
}

export const ONE_THREAD: Threads = {
  count: 1,
  sharesMemory: false,
  allocate: (Type, length) => new Type(length),
  free() {},
  *run({ task, args, blocks, finish }) {
    if (blocks === 0) return;
    const run = task.open(args);
    for (let block = 0; block < blocks; block++) {
      const result = run(block);
      finish?.(block, result);
      yield (block + 1) / blocks;
    }
  },
};

/** `steps` as the part from `from` to `to` of a larger work. */
export function* part<Result>(from: number, to: number, steps: Steps<Result>): Steps<Result> {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    yield typeof step.value === 'number' ? from + (to - from) * step.value : step.value;
  }
}

/** Does all of `steps` at once. They must be on one thread and the CPU, so that they wait for nothing. */
export function runSync<Result>(steps: Steps<Result>, onStep?: (share: number) => void): Result {
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value;
    onStep?.(step.value as number);
  }
}
