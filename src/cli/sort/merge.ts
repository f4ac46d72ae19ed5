// Merges sorted runs. It takes from each the entries that no unread one can precede, and sorts those, which in the
// cache is some three times as fast as a heap. Keys are not stored: making them again costs less than moving them.
import { findBounds } from '../../cpu/bounds.js';
import { encodeRange } from '../../cpu/encode.js';
import { type EncodeJob, encodeJob } from '../../points/jobs.js';
import type { Keying } from '../keying.js';
import { collectGarbage } from '../memory.js';
import { showProgress } from '../progress.js';
import { copyInto, sharedBytes } from '../shared-bytes.js';
import type { Store } from '../store.js';
import type { Unsorted } from './block-sorter.js';
import type { Codec } from './entries.js';
import type { SortQueue } from './queue.js';
import type { SortedRun } from './runs.js';

/** The entries of all runs that are keyed at one time, with their keys: few enough to stay in the cache. */
const FRONT_BYTES = 2 ** 21;
/** A shorter front or read of a run costs more than another round of merging. */
const MIN_FRONT = 2 ** 13;
const MIN_RUN_MEMORY = 6 * MIN_FRONT;
const MAX_READ = 2 ** 20;
/** Pieces under way. One thread feeds them, and could keep no more at work. */
const DEPTH = 3;

interface MergeSettings {
  codec: Codec;
  keying: Keying;
  /** The most entries in a run's front, and the most bytes unless it is one entry. */
  frontCount: number;
  frontBytes: number;
  readBytes: number;
  /** Scratch for a front. */
  positions: Float64Array;
}

/** `room`, or a larger one, with `bytes` after its first `length`. */
function appended(room: Uint8Array, length: number, bytes: Uint8Array): Uint8Array {
  const target = length + bytes.length > room.length ? sharedBytes(2 * (length + bytes.length)) : room;
  if (target !== room) copyInto(target, room.subarray(0, length));
  copyInto(target, bytes, length);
  return target;
}

/** Where the entries of a piece collect, with their keys. */
class MergeBuffer {
  length = 0;
  words = 0;
  private bytes = sharedBytes(FRONT_BYTES);
  private keys = sharedBytes(FRONT_BYTES);

  append(bytes: Uint8Array, keys: Uint32Array): void {
    this.bytes = appended(this.bytes, this.length, bytes);
    this.keys = appended(
      this.keys,
      4 * this.words,
      new Uint8Array(keys.buffer, keys.byteOffset, keys.byteLength),
    );
    this.length += bytes.length;
    this.words += keys.length;
  }

  take(): Unsorted {
    const piece = {
      bytes: this.bytes.subarray(0, this.length),
      keys: new Uint32Array(this.keys.buffer, 0, this.words),
    };
    this.length = this.words = 0;
    return piece;
  }
}

/** The entries of a run that are next in turn, with their keys. */
class Front {
  count = 0;
  /** The entries before this one have been taken. */
  next = 0;

  private readonly keys: Uint32Array;
  private readonly job: EncodeJob;
  private readonly room: Uint32Array;
  private starts: Uint32Array = Uint32Array.of(0);
  /** What has been read of the run, from the front's first entry on, which is at `at` in the extent. */
  private window: Uint8Array;
  private at: number;
  private buffer = new Uint8Array(0);

  constructor(
    private readonly run: SortedRun,
    private readonly settings: MergeSettings,
  ) {
    this.room = new Uint32Array(settings.frontCount + 1);
    this.job = encodeJob(settings.keying.curve, settings.positions, settings.keying.options, findBounds);
    this.keys = this.job.out;
    this.window = run.extent.held?.subarray(run.start, run.end) ?? this.buffer;
    this.at = run.start;
  }

  /** Whether the run goes on past the front. */
  get hasMore(): boolean {
    return this.at + this.starts[this.count] < this.run.end;
  }

  /** Widens the window to `length` bytes, or to the end of the run. */
  private fetch(length: number): void {
    const left = this.run.end - this.at;
    if (this.window.length >= Math.min(length, left)) return;
    const wanted = Math.min(Math.max(length, this.settings.readBytes), left);
    if (this.buffer.length < wanted) this.buffer = new Uint8Array(wanted);
    this.window = this.buffer.subarray(0, wanted);
    this.run.extent.read(this.window, this.at);
  }

  /** Moves the front on, once half of it has been taken. */
  advance(): void {
    if (2 * this.next < this.count || !this.hasMore) return;
    const { codec, frontBytes, positions } = this.settings;
    this.at += this.starts[this.next];
    this.window = this.window.subarray(this.starts[this.next]);
    this.fetch(frontBytes);
    const length = Math.max(frontBytes, codec.lengthOf(this.window));
    this.fetch(length);
    const entries = codec.split(this.window.subarray(0, length), this.room);
    this.starts = entries.starts;
    this.count = this.starts.length - 1;
    this.next = 0;
    codec.positionsOf(entries, positions);
    encodeRange(this.job, 0, this.count);
  }

  /** Below 0 if the key of entry `index` is less than the last key of `other`, and 0 if they are equal. */
  compare(index: number, other: Front): number {
    const { keyWords } = this.settings.keying.curve;
    let difference = 0;
    for (let word = keyWords - 1; word >= 0 && difference === 0; word--) {
      difference = this.keys[index * keyWords + word] - other.keys[(other.count - 1) * keyWords + word];
    }
    return difference;
  }

  /** The first entry whose key compares to the last key of `other` as more than `most`. */
  search(other: Front, most: number): number {
    let [low, high] = [this.next, this.count];
    // Where the input had some order, most runs have nothing to give.
    if (low === high || this.compare(low, other) > most) return low;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.compare(middle, other) > most) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  take(end: number, merged: MergeBuffer): void {
    if (end === this.next) return;
    const { keyWords } = this.settings.keying.curve;
    const bytes = this.window.subarray(this.starts[this.next], this.starts[end]);
    merged.append(bytes, this.keys.subarray(this.next * keyWords, end * keyWords));
    this.next = end;
  }
}

/** Takes, run by run, all up to the first end of a front. Of equal keys, the earlier run's come first. */
function takeRound(fronts: Front[], merged: MergeBuffer): void {
  let first = -1;
  for (const [i, front] of fronts.entries()) {
    front.advance();
    if (front.hasMore && (first < 0 || front.compare(front.count - 1, fronts[first]) < 0)) first = i;
  }
  for (const [i, front] of fronts.entries()) {
    front.take(first < 0 ? front.count : front.search(fronts[first], i <= first ? 0 : -1), merged);
  }
}

function bytesIn(runs: SortedRun[]): number {
  return runs.reduce((sum, { start, end }) => sum + end - start, 0);
}

/** Pieces that follow each other in the order, though each is still to be sorted. Reading takes half of the memory. */
function* piecesOf(
  runs: SortedRun[],
  { codec, keying }: SortQueue,
  memory: number,
  buffers: MergeBuffer[],
): Generator<Unsorted> {
  const { keyWords } = keying.curve;
  const frontBytes = Math.max(MIN_FRONT, Math.floor(FRONT_BYTES / runs.length));
  const frontCount = Math.ceil(frontBytes / (codec.least + 4 * keyWords + 4));
  const readBytes = Math.min(MAX_READ, Math.floor(memory / 2 / runs.length));
  const positions = new Float64Array(frontCount * codec.dims);
  const fronts = runs.map(
    (run) => new Front(run, { codec, keying, frontCount, frontBytes, readBytes, positions }),
  );

  // Rounds are joined until they come to a quarter of what one may give.
  const [words, length] = [frontCount * keyWords, frontBytes].map((each) =>
    Math.ceil((each * runs.length) / 4),
  );
  for (let i = 0, left = bytesIn(runs); left > 0; i++) {
    const merged = buffers[i % DEPTH];
    while (merged.words < words && merged.length < Math.min(length, left)) takeRound(fronts, merged);
    left -= merged.length;
    yield merged.take();
  }
}

/**
 * The entries of all runs in order, in blocks whose memory is reused. Where `memory` has no window for each run,
 * neighbouring runs are first merged into longer ones. All of them are: the front of one long run among short ones
 * would end each round before the others had much to give.
 */
export async function mergeRuns(
  all: SortedRun[],
  queue: SortQueue,
  store: Store,
  memory: number,
): Promise<AsyncIterable<Uint8Array>> {
  const buffers = Array.from({ length: DEPTH }, () => new MergeBuffer());
  async function* merge(runs: SortedRun[], label: string): AsyncGenerator<Uint8Array> {
    if (runs.length === 0) return;
    if (store.spilled > 0) collectGarbage();
    const total = bytesIn(runs);
    let done = 0;
    for await (const [{ bytes }] of queue.sort(piecesOf(runs, queue, memory, buffers), DEPTH)) {
      yield bytes;
      done += bytes.length;
      showProgress(label, done, total);
    }
  }

  const most = Math.floor(memory / MIN_RUN_MEMORY);
  let runs = all;
  while (runs.length > most) {
    const count = Math.min(most, Math.ceil(Math.sqrt(runs.length)));
    const longer: SortedRun[] = [];
    for (let first = 0; first < runs.length; first += count) {
      const group = runs.slice(first, first + count);
      const extent = store.reserve(bytesIn(group));
      let end = 0;
      for await (const bytes of merge(group, `merging ${runs.length - first} runs`)) {
        await extent.write(bytes, end);
        end += bytes.length;
      }
      longer.push({ extent, start: 0, end });
    }
    runs = longer;
  }
  return merge(runs, 'writing');
}
