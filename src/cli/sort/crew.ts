// The threads of a file sort. An engine's threads share one call; these take whole blocks as a stream brings them,
// moving of the entries included, which is most of the work.
import type { Curve } from '../../curve/curve.js';
import type { Field, RecordLayout } from '../../formats/records.js';
import { SCALARS } from '../../formats/scalars.js';
import { nodeThreads } from '../../node/threads.js';
import type { Engine } from '../../node.js';
import { nextTask } from '../../threads/next-task.js';
import type { Reply } from '../../threads/serve.js';
import type { Script, Thread } from '../../threads/work.js';
import type { Keying } from '../keying.js';
import { BlockSorter, type Ending, type Piece } from './block-sorter.js';
import type { Codec } from './entries.js';

/** What a worker needs, as plain data. A field's type is its place in `SCALARS`. */
export interface Brief {
  shape: Pick<Curve, 'bits' | 'variant'>;
  options: Keying['options'];
  layout?: Omit<RecordLayout, 'fields'> & { fields: (Omit<Field, 'type'> & { type: number })[] };
}

interface Member {
  thread: Thread;
  /** A worker answers in order. */
  listeners: ((reply: Reply) => void)[];
}

/** Pieces that a worker holds at most: one to work on, and the next. */
const HAND = 2;

const script: Script = (startFile) => startFile?.('./worker.ts', import.meta.url) as Thread;

function briefOf({ layout }: Codec, { curve: { bits, variant }, options }: Keying): Brief {
  if (!layout) return { shape: { bits, variant }, options };
  const fields = layout.fields.map((field) => ({
    ...field,
    type: Object.values(SCALARS).indexOf(field.type),
  }));
  return {
    shape: { bits, variant },
    options,
    layout: { length: layout.length, little: layout.little, fields },
  };
}

export class Crew {
  private readonly members: Member[] = [];
  private readonly sorter: BlockSorter;
  private failure?: Error;

  /** Workers start as they are needed, up to `workers`. */
  constructor(
    private readonly engine: Engine,
    private readonly workers: number,
    readonly codec: Codec,
    readonly keying: Keying,
  ) {
    this.sorter = new BlockSorter(codec, keying);
  }

  /** How many pieces keep all threads at work. */
  get depth(): number {
    return HAND * this.workers + 2;
  }

  /**
   * Sorts `pieces`, and yields them in order. It takes a piece only when the one `depth` before it has been yielded
   * and dealt with, so that one's memory may be used again.
   */
  async *sort<T extends Piece>(
    pieces: AsyncIterable<T> | Iterable<T>,
    depth: number,
  ): AsyncGenerator<[T, Ending | undefined]> {
    const queue: { piece: T; ending: Promise<Ending | undefined>; isDone: boolean }[] = [];
    for await (const piece of pieces) {
      // Lets the workers' answers in.
      await nextTask();
      const member = this.freeMember();
      const ending = member ? this.send(member, piece) : Promise.resolve(await this.sortHere(piece));
      const entry = { piece, ending, isDone: !member };
      queue.push(entry);
      // A failure is met in its turn.
      ending.then(
        () => Object.assign(entry, { isDone: true }),
        () => {},
      );
      while (queue.length >= depth || queue[0]?.isDone) {
        const [first] = queue.splice(0, 1);
        yield [first.piece, await first.ending];
      }
    }
    for (const { piece, ending } of queue) yield [piece, await ending];
  }

  close(): void {
    for (const { thread } of this.members) thread.terminate();
  }

  private async sortHere(piece: Piece): Promise<Ending | undefined> {
    const isForGpu = this.engine.backend === 'gpu' && !piece.keys;
    return isForGpu ? this.sorter.sortOn(this.engine, piece.bytes) : this.sorter.sort(piece);
  }

  private freeMember(): Member | undefined {
    if (this.failure) throw this.failure;
    const idle = this.members.find(({ listeners }) => listeners.length === 0);
    if (idle || this.members.length === this.workers) {
      return idle ?? this.members.find(({ listeners }) => listeners.length < HAND);
    }
    const member: Member = { thread: script(nodeThreads.startFile), listeners: [] };
    const { thread, listeners } = member;
    thread.onmessage = ({ data }) => listeners.shift()?.(data);
    thread.onerror = ({ message }) => {
      this.failure = new Error(`a worker thread failed: ${message}`);
      for (const listener of listeners.splice(0)) listener({ error: this.failure });
    };
    thread.postMessage({ id: 0, task: 'sort', shared: briefOf(this.codec, this.keying) }, []);
    this.members.push(member);
    return member;
  }

  private send({ thread, listeners }: Member, { bytes, keys }: Piece): Promise<Ending | undefined> {
    thread.postMessage({ id: 0, input: { bytes, keys } }, []);
    // A worker does not keep the process alive.
    const timer = setInterval(() => {}, 60_000);
    return new Promise<Ending | undefined>((resolve, reject) =>
      listeners.push((reply) => ('error' in reply ? reject(reply.error) : resolve(reply.output as Ending))),
    ).finally(() => clearInterval(timer));
  }
}
