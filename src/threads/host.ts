// What the pool needs of a browser, Node or Deno, and the messages that pass between its threads.

/** The part of a web `Worker` that is used. */
export interface Thread {
  postMessage(message: Request, transfer: Transferable[]): void;
  terminate(): void;
  onmessage?: ((event: MessageEvent<Reply | Greeting>) => void) | null;
  onerror?: ((event: ErrorEvent) => void) | null;
}

export interface ThreadHost {
  /** 0 where no thread can be started. */
  cores(): number;
  /** Starts the library's worker, from `url` if the program has put its file there. */
  start(url?: string | URL): Thread;
}

/** The blocks below `blocks`, which threads take one by one by adding to `next[0]`. */
export interface Claims {
  next: Int32Array;
  blocks: number;
}

/** A task is opened, its blocks are claimed or sent, and it is closed. Only a block is answered. */
export type Request =
  | { id: number; task: string; args: unknown; claims?: Claims }
  | { id: number; block: number; input: unknown }
  | { id: number };

export type Reply<Result = unknown> = { id: number; block: number } & (
  | { result: Result }
  | { error: unknown }
);

/** A worker's first message. A program may serve a copy of the worker's file that is out of date. */
export interface Greeting {
  version: string;
}
