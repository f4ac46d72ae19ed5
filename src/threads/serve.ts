// A worker's side of the pool.
import { VERSION } from '../base/version.js';
import type { Request } from './host.js';
import { transferOf } from './memory.js';
import type { AnyTask } from './steps.js';

/** Answers the pool's requests with `tasks`, for as long as the worker lives. */
export function serve(tasks: readonly AnyTask[]): void {
  // Under Node, src/node/threads.ts leaves the port there.
  const port = ((globalThis as { parentPort?: unknown }).parentPort ?? globalThis) as MessagePort;
  const open = new Map<number, (block: number, input: unknown) => void>();

  function openTask(id: number, name: string, args: unknown): (block: number, input: unknown) => void {
    let run: ((input: never) => unknown) | undefined;
    return (block, input) => {
      try {
        // With the first block, so that a fault has a reply to go in, and a worker that comes late does nothing.
        run ??= (tasks.find((task) => task.name === name) as AnyTask).open(args as never);
        const result = run(input as never);
        port.postMessage({ id, block, result }, transferOf(result));
      } catch (error) {
        port.postMessage({ id, block, error });
      }
    };
  }

  // A block that is lost would never be answered, and its call would wait for ever.
  port.addEventListener('messageerror', () => {
    throw new Error('a message could not be read');
  });
  port.addEventListener('message', ({ data }: MessageEvent<Request>) => {
    if ('input' in data) open.get(data.id)?.(data.block, data.input);
    else if (!('task' in data)) open.delete(data.id);
    else if (!data.claims) open.set(data.id, openTask(data.id, data.task, data.args));
    else {
      const { next, blocks } = data.claims;
      const run = openTask(data.id, data.task, data.args);
      for (let block = Atomics.add(next, 0, 1); block < blocks; block = Atomics.add(next, 0, 1))
        run(block, block);
    }
  });
  port.postMessage({ version: VERSION });
}
