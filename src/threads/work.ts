// What a call hands to an engine's threads.

/** The part of a web `Worker` that is used. */
export interface Thread {
  postMessage(message: unknown, transfer: Transferable[]): void;
  terminate(): void;
  onmessage?: ((event: MessageEvent) => void) | null;
  onerror?: ((event: ErrorEvent) => void) | null;
}

/** Starts a module as a thread on a host that has no web workers. */
export type StartFile = (path: string, base: string) => Thread;

export interface ThreadHost {
  /** 0 where no thread can be started. */
  cores(): number;
  startFile?: StartFile;
}

export const webThreads: ThreadHost = {
  cores: () => (typeof Worker === 'function' ? globalThis.navigator?.hardwareConcurrency || 1 : 0),
};

/**
 * Starts a module that calls `serve`. Bundlers find a worker only by the words
 * `new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' })`, so each script spells them out, in a
 * `script.ts` of its own, which the build keeps apart.
 */
export type Script = (startFile?: StartFile) => Thread;

/** A value to post, and the buffers in it that move rather than being copied. */
export type Parcel<Value> = [value: Value, transfer?: Transferable[]];

export function buffersOf(...arrays: ArrayBufferView[]): Transferable[] {
  return arrays.map(({ buffer }) => buffer);
}

/** A worker's side of some work: given what the pieces share, the function that does one piece. */
export type Task<Shared, Input, Output> = (shared: Shared) => (input: Input) => Parcel<Output>;

/** Work in independent pieces of a few milliseconds each. Each is done once: either `here`, or by a worker. */
export interface Work<Shared, Input, Output> {
  script: Script;
  /** The name under which the script serves the task. */
  task: string;
  /** Cloned once for each worker that takes part. Arrays on a SharedArrayBuffer are not copied. */
  shared: Shared;
  pieces: number;
  /** For work that holds a result until those before it are in: how far past an unfinished piece one may start. */
  lead?: number;
  /** Does a piece on the calling thread. */
  here(piece: number): void;
  /** A piece's input, for a worker. */
  send(piece: number): Parcel<Input>;
  /** Takes a worker's output. Pieces come back in any order. */
  receive(piece: number, output: Output): void;
}
