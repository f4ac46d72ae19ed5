// An engine's workers. They start when first needed, and are dealt pieces of work beside the calling thread.
import { nextTask } from './next-task.js';
import type { Reply } from './serve.js';
import type { Script, StartFile, Thread, Work } from './work.js';

/** Pieces that a worker holds at most: enough that it does not run dry while the caller does one itself. */
const DEPTH = 3;
/** How often a call that only waits looks at its signal. The timer also keeps Node alive, as no worker does. */
const PATIENCE_MS = 20;

interface Member {
  thread: Thread;
  /** A worker answers in order. */
  listeners: ((reply: Reply) => void)[];
  /** Why no more answers will come. */
  death?: Error;
}

export class Pool {
  /** The calling thread counts as one. */
  readonly size: number;
  readonly #startFile?: StartFile;
  readonly #crews = new Map<Script, (Member | undefined)[]>();
  #lastId = 0;

  constructor(size: number, startFile?: StartFile) {
    this.size = size;
    this.#startFile = startFile;
  }

  /** Ends the workers, and rejects the calls that wait for them. */
  close(reason: Error): void {
    for (const crew of this.#crews.values()) for (const seat of crew.keys()) dismiss(crew, seat, reason);
  }

  /**
   * Does every piece, or throws the error of the first that fails, as one thread would. `check` throws to end
   * the work at once. The first pieces are sent before this returns.
   */
  async share<Shared, Input, Output>(work: Work<Shared, Input, Output>, check: () => void): Promise<void> {
    const id = ++this.#lastId;
    const { task, shared, pieces, lead = pieces } = work;
    const hands: { member: Member; held: number }[] = [];
    const replies: [piece: number, reply: Reply][] = [];
    /** The pieces that workers hold, in ascending order. */
    const away = new Set<number>();
    let [next, end] = [0, pieces];
    let fault: { error: unknown } | undefined;
    let wake = (): void => {};

    const mayStart = (): boolean => {
      const [oldest = next] = away;
      return next < Math.min(end, oldest + lead);
    };
    const attempt = (piece: number, action: () => void): void => {
      try {
        if (piece < end) action();
      } catch (error) {
        [end, fault] = [piece, { error }];
      }
    };
    const deal = (): void => {
      for (let depth = 1; depth <= DEPTH; depth++) {
        // Towards the end the hands get smaller, so that all threads finish together.
        for (let seat = 0; seat < this.size - 1 && end - next > (depth - 1) * this.size + 1; seat++) {
          if (!hands[seat]) {
            hands[seat] = { member: this.#member(work.script, seat), held: 0 };
            hands[seat].member.thread.postMessage({ id, task, shared }, []);
          }
          const hand = hands[seat];
          if (hand.held >= depth || !mayStart()) continue;
          const piece = next++;
          const [input, transfer = []] = work.send(piece);
          hand.member.thread.postMessage({ id, input }, transfer);
          hand.held++;
          away.add(piece);
          hand.member.listeners.push((reply) => {
            hand.held--;
            away.delete(piece);
            replies.push([piece, reply]);
            wake();
          });
        }
      }
    };

    try {
      for (;;) {
        check();
        for (const { member } of hands) if (member.death) throw member.death;
        const arrived = replies.splice(0);
        for (const [piece, reply] of arrived) {
          attempt(piece, () => {
            if ('output' in reply) return work.receive(piece, reply.output as Output);
            // A worker knows only its own piece. Here, bad input gets the error that names its place in the whole.
            work.here(piece);
            throw reply.error;
          });
          // A callback may have destroyed the engine, and then no worker must start.
          check();
          deal();
        }
        deal();
        // Feeding the workers comes first: more replies may be waiting behind these.
        if (arrived.length === 0 && mayStart()) attempt(next, () => work.here(next++));
        if (mayStart()) await nextTask();
        else if (away.size === 0) break;
        else {
          await new Promise<void>((resolve) => {
            const timer = setTimeout(resolve, PATIENCE_MS);
            wake = () => resolve(clearTimeout(timer));
          });
        }
      }
    } finally {
      for (const { member } of hands) member.thread.postMessage({ id }, []);
    }
    check();
    if (fault) throw fault.error;
  }

  #member(script: Script, seat: number): Member {
    const crew = this.#crews.get(script) ?? [];
    this.#crews.set(script, crew);
    if (crew[seat]) return crew[seat];
    const member: Member = { thread: script(this.#startFile), listeners: [] };
    member.thread.onmessage = ({ data }) => member.listeners.shift()?.(data);
    member.thread.onerror = (event) => {
      // Or a browser reports it as uncaught too.
      event.preventDefault?.();
      const why = event.message || 'its file did not load; the page must serve it from its own origin';
      if (crew[seat] === member) dismiss(crew, seat, new Error(`a worker thread failed: ${why}`));
    };
    crew[seat] = member;
    return member;
  }
}

/** The next call that needs the seat starts a new worker. */
function dismiss(crew: (Member | undefined)[], seat: number, reason: Error): void {
  const member = crew[seat];
  if (!member) return;
  crew[seat] = undefined;
  member.death = reason;
  member.thread.terminate();
}
