// Sorts blocks of entries as a stream brings them, on an engine's threads. A worker takes a whole block, the moving
// of its entries included, which is most of the work.
import { createCurve } from '../../curve/curve.js';
import type { CurveShape } from '../../curve/shape.js';
import { coreOf } from '../../engine/call.js';
import type { RecordLayout } from '../../formats/records.js';
import type { Engine } from '../../node.js';
import { Channel } from '../../threads/channel.js';
import { nextTask } from '../../threads/next-task.js';
import type { Task } from '../../threads/steps.js';
import type { Keying } from '../keying.js';
import { BlockSorter, type RunEnd, type Unsorted } from './block-sorter.js';
import { type Codec, recordCodec, rowCodec } from './entries.js';

/** What a worker needs, as plain data. */
interface SorterArgs {
  curve: CurveShape;
  options: Keying['options'];
  layout?: RecordLayout;
}

/** Blocks that a worker holds at most: one to work on, and the next. */
const WORKER_DEPTH = 2;

export const sortEntriesTask: Task<SorterArgs, RunEnd | undefined, Unsorted> = {
  name: 'sort entries',
  open({ curve: { bits, variant, dims }, options, layout }) {
    const codec = layout ? recordCodec(layout) : rowCodec(dims);
    const sorter = new BlockSorter(codec, { curve: createCurve({ bits, variant }), options });
    return (block) => sorter.sort(block);
  },
};

export class SortQueue {
  /** How many blocks keep all threads at work. */
  readonly depth: number;
  private readonly sorter: BlockSorter;
  private readonly channel: Channel<RunEnd | undefined, Unsorted>;
  private nextBlock = 0;

  constructor(
    private readonly engine: Engine,
    usesWorkers: boolean,
    readonly codec: Codec,
    readonly keying: Keying,
  ) {
    const workers = usesWorkers ? coreOf(engine).pool.workers() : [];
    this.depth = WORKER_DEPTH * workers.length + 2;
    this.sorter = new BlockSorter(codec, keying);
    this.channel = new Channel(workers, sortEntriesTask, {
      curve: keying.curve,
      options: keying.options,
      layout: codec.layout,
    });
  }

  /**
   * Sorts `blocks`, and yields them in order. It takes a block only when the one `depth` before it has been yielded
   * and dealt with, so that one's memory may be used again.
   */
  async *sort<T extends Unsorted>(
    blocks: AsyncIterable<T> | Iterable<T>,
    depth: number,
  ): AsyncGenerator<[T, RunEnd | undefined]> {
    const { replies } = this.channel;
    const queue: [number, T][] = [];
    for await (const entries of blocks) {
      // Lets the workers' replies in.
      await nextTask();
      const block = this.nextBlock++;
      const { bytes, keys } = entries;
      if (!this.channel.offer(block, WORKER_DEPTH, () => ({ bytes, keys }))) {
        replies.set(block, { id: 0, block, result: await this.sortHere(entries) });
      }
      queue.push([block, entries]);
      while (queue.length >= depth || replies.has(queue[0]?.[0]))
        yield await this.sorted(queue.splice(0, 1)[0]);
    }
    for (const waiting of queue) yield await this.sorted(waiting);
  }

  private async sorted<T>([block, entries]: [number, T]): Promise<[T, RunEnd | undefined]> {
    const { replies } = this.channel;
    let reply = replies.get(block);
    for (; !reply; reply = replies.get(block)) await this.channel.wait();
    replies.delete(block);
    if ('error' in reply) throw reply.error;
    return [entries, reply.result];
  }

  private async sortHere(block: Unsorted): Promise<RunEnd | undefined> {
    const isForGpu = this.engine.backend === 'gpu' && !block.keys;
    return isForGpu ? this.sorter.sortOn(this.engine, block.bytes) : this.sorter.sort(block);
  }
}
