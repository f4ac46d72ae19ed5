// A worker's side of the pool.
import type { Parcel, Task } from './work.js';

/** Work is opened, sent its pieces, and closed. Only a piece is answered. */
export type Request =
  { id: number; task: string; shared: unknown } | { id: number; input: unknown } | { id: number };

export type Reply = { output: unknown } | { error: unknown };

/** Answers the pool's requests with `tasks`, for as long as the worker lives. */
export function serve(tasks: Record<string, Task<never, never, unknown>>): void {
  const open = new Map<number, (input: never) => Parcel<unknown>>();
  // Under Node, src/node/threads.ts leaves the port there.
  const port = ((globalThis as { parentPort?: unknown }).parentPort ?? globalThis) as MessagePort;
  // A piece that is lost would never be answered, and its call would wait for ever.
  port.addEventListener('messageerror', () => {
    throw new Error('a message could not be read');
  });
  port.addEventListener('message', ({ data }: MessageEvent<Request>) => {
    if ('task' in data) {
      // Opened with its first piece, so that a fault has a reply to go in.
      open.set(data.id, (input) => {
        const run = tasks[data.task](data.shared as never);
        open.set(data.id, run);
        return run(input);
      });
    } else if ('input' in data) {
      try {
        const [output, transfer] = open.get(data.id)?.(data.input as never) ?? [];
        port.postMessage({ output }, transfer ?? []);
      } catch (error) {
        port.postMessage({ error });
      }
    } else open.delete(data.id);
  });
}
