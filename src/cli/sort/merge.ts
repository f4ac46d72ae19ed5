// Merges sorted runs through a tournament tree. Keys are not stored: making them again costs less than moving them.
import { copyBytes } from '../../formats/records.js';
import { viewOf, WINDOW_BYTES } from '../../formats/source.js';
import { encodeSync } from '../../node.js';
import type { Keying } from '../keying.js';
import { showProgress } from '../progress.js';
import type { Store } from '../store.js';
import { type Codec, type Room, roomFor } from './entries.js';
import type { Run } from './runs.js';

/** A shorter read of a run costs more than another round of merging. */
const MIN_WINDOW = 2 ** 14;
const MAX_WINDOW = 2 ** 20;
/** Entries are keyed this many bytes at a time, so that those of all runs stay in the cache. */
const STEP_BYTES = 2 ** 15;

/** The entries of a run that are next in turn. */
class Cursor {
  view: DataView = viewOf(new Uint8Array(0));
  starts: Uint32Array = Uint32Array.of(0);
  readonly keys: Uint32Array;
  index = 0;

  /** What has been read of the run, and not yet keyed. */
  private window: Uint8Array;
  private buffer = new Uint8Array(0);
  private readonly room: Room;
  /** Where `window` starts in the extent. */
  private at: number;

  /** `positions` is scratch, which cursors share. */
  constructor(
    private readonly run: Run,
    private readonly codec: Codec,
    private readonly keying: Keying,
    private readonly windowBytes: number,
    positions: Float64Array,
  ) {
    const count = positions.length / codec.dims;
    this.room = { starts: new Uint32Array(count + 1), positions };
    this.keys = new Uint32Array(count * keying.curve.keyWords);
    this.window = run.extent.held?.subarray(run.start, run.end) ?? this.buffer;
    this.at = run.start;
  }

  private read(length: number): void {
    const wanted = Math.min(Math.max(length, this.windowBytes), this.run.end - this.at);
    if (this.buffer.length < wanted) this.buffer = new Uint8Array(wanted);
    this.window = this.buffer.subarray(0, wanted);
    this.run.extent.read(this.window, this.at);
  }

  /** Moves on to the next few entries, and tells whether there are any. */
  refill(): boolean {
    const { codec } = this;
    const { curve, options } = this.keying;
    if (this.at === this.run.end) return false;
    if (this.window.length < codec.least) this.read(codec.least);
    if (this.window.length < codec.lengthOf(this.window)) this.read(codec.lengthOf(this.window));
    const { bytes, starts, positions } = codec.decode(this.window, this.room);
    const out = this.keys.subarray(0, (starts.length - 1) * curve.keyWords);
    encodeSync(curve, positions, { ...options, out });
    this.view = viewOf(bytes);
    this.starts = starts;
    this.index = 0;
    this.window = this.window.subarray(bytes.length);
    this.at += bytes.length;
    return true;
  }
}

class Tournament {
  /** Of each run: the top of its next key, rounded, which settles most matches. Infinity once it has ended. */
  private readonly heads: Float64Array;
  /** The run that lost at each node, and in place 0 the winner. Run `i` enters at node `runs + i`. */
  private readonly losers: Int32Array;
  private block = new Uint8Array(WINDOW_BYTES);

  constructor(
    private readonly cursors: Cursor[],
    private readonly keyWords: number,
  ) {
    this.heads = Float64Array.from(cursors, (cursor) => (cursor.refill() ? this.headOf(cursor) : Infinity));
    this.losers = new Int32Array(cursors.length);
    this.losers[0] = this.play(1);
  }

  private headOf({ keys, index }: Cursor): number {
    const top = (index + 1) * this.keyWords - 1;
    return this.keyWords === 1 ? keys[top] : keys[top] * 2 ** 32 + keys[top - 1];
  }

  /** For runs with equal heads. Of equal keys, the earlier run's comes first. */
  private winsTie(run: number, other: number): boolean {
    const { keyWords, cursors } = this;
    const [a, b] = [cursors[run], cursors[other]];
    if (this.heads[run] === Infinity) return false;
    for (let word = keyWords - 1; word >= 0; word--) {
      const difference = a.keys[a.index * keyWords + word] - b.keys[b.index * keyWords + word];
      if (difference !== 0) return difference < 0;
    }
    return run < other;
  }

  /** Plays every match below a node, and returns the winner. */
  private play(node: number): number {
    const { heads, losers } = this;
    if (node >= heads.length) return node - heads.length;
    const [left, right] = [this.play(2 * node), this.play(2 * node + 1)];
    const leftWins = heads[left] === heads[right] ? this.winsTie(left, right) : heads[left] < heads[right];
    losers[node] = leftWins ? right : left;
    return leftWins ? left : right;
  }

  /** The next entries in order; none at the end. Valid until the next call. */
  take(): Uint8Array {
    const { cursors, heads, losers, block } = this;
    const to = viewOf(block);
    let winner = losers[0];
    let filled = 0;
    while (heads[winner] < Infinity) {
      const cursor = cursors[winner];
      const start = cursor.starts[cursor.index];
      const length = cursor.starts[cursor.index + 1] - start;
      if (filled + length > block.length) {
        if (filled > 0) break;
        this.block = new Uint8Array(length);
        return this.take();
      }
      copyBytes(cursor.view, start, length, to, filled);
      filled += length;
      const hasMore = ++cursor.index < cursor.starts.length - 1 || cursor.refill();
      heads[winner] = hasMore ? this.headOf(cursor) : Infinity;
      for (let node = (winner + heads.length) >> 1; node > 0; node >>= 1) {
        const other = losers[node];
        const otherWins =
          heads[other] === heads[winner] ? +this.winsTie(other, winner) : +(heads[other] < heads[winner]);
        // A swap with no branch, which would be mispredicted half the time.
        const swap = (other ^ winner) & -otherWins;
        losers[node] = other ^ swap;
        winner ^= swap;
      }
    }
    losers[0] = winner;
    return block.subarray(0, filled);
  }
}

function bytesIn(runs: Run[]): number {
  return runs.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** Half of the memory goes to the windows, and half to the keys. */
function* merge(
  runs: Run[],
  codec: Codec,
  keying: Keying,
  memory: number,
  stage: string,
): Generator<Uint8Array> {
  if (runs.length === 0) return;
  const { keyWords } = keying.curve;
  const share = Math.floor(memory / 2 / runs.length);
  const step = Math.ceil(Math.min(STEP_BYTES / codec.least, share / (4 + 4 * keyWords)));
  const { positions } = roomFor(codec, step);
  const cursors = runs.map((run) => new Cursor(run, codec, keying, Math.min(share, MAX_WINDOW), positions));
  const tournament = new Tournament(cursors, keyWords);
  const total = bytesIn(runs);
  for (let done = 0; done < total; ) {
    const block = tournament.take();
    done += block.length;
    yield block;
    showProgress(stage, done, total);
  }
}

/**
 * The entries of all runs in order, in blocks whose memory is reused. Where `memory` has no window for each run,
 * neighbouring runs are first merged into longer ones, and no more of them than it takes.
 */
export async function mergeRuns(
  all: Run[],
  codec: Codec,
  keying: Keying,
  store: Store,
  memory: number,
): Promise<Iterable<Uint8Array>> {
  const most = Math.floor(memory / 2 / MIN_WINDOW);
  const runs = [...all];
  for (let first = 0; runs.length > most; first++) {
    const count = Math.min(most, runs.length - most + 1);
    if (first + count > runs.length) first = 0;
    const group = runs.slice(first, first + count);
    const extent = store.reserve(bytesIn(group));
    let end = 0;
    for (const block of merge(group, codec, keying, memory, `merging ${runs.length} runs`)) {
      await extent.write(block, end);
      end += block.length;
    }
    runs.splice(first, count, { extent, start: 0, end });
  }
  return merge(runs, codec, keying, memory, 'writing');
}
