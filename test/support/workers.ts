import { Worker } from 'node:worker_threads';
import { vi } from 'vitest';

/** Counts the blocks that workers have really done, by task. Call it once in a file. */
export function watchWorkers() {
  const posts = vi.spyOn(Worker.prototype, 'postMessage');
  const events = vi.spyOn(Worker.prototype, 'emit');
  const done = () => {
    const taskOf = new Map(posts.mock.calls.flatMap(([{ id, task }]) => (task ? [[id, task]] : [])));
    return events.mock.calls.flatMap(([type, reply]) =>
      type === 'message' && 'result' in reply ? [taskOf.get(reply.id)] : [],
    );
  };
  const blocks = (task) => done().filter((name) => task === undefined || name === task).length;
  return {
    posts,
    blocks,
    tasks: () => [...new Set(done())].sort(),
    clear() {
      posts.mockClear();
      events.mockClear();
    },
    /** Repeats `call` until workers have done a block of each of `tasks`: the calling thread may take all of a short stage. */
    async until(tasks, call) {
      for (let turn = 0; turn < 100; turn++) {
        const result = await call();
        if (tasks.every((task) => blocks(task) > 0)) return result;
      }
      throw new Error(`no worker did a block of ${tasks.filter((task) => blocks(task) === 0)}`);
    },
  };
}
