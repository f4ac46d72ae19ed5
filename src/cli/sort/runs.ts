// Cuts a file's points into runs that are small enough to sort, and sorts each.
import type { PointBatch } from '../../formats/scan.js';
import type { Input } from '../input.js';
import { showProgress } from '../progress.js';
import { sharedBytes } from '../shared-bytes.js';
import type { Extent, Store } from '../store.js';
import type { RunEnd, Unsorted } from './block-sorter.js';
import type { Codec } from './entries.js';
import type { SortQueue } from './queue.js';

/** Entries in the order of their keys. */
export interface SortedRun {
  extent: Extent;
  start: number;
  end: number;
}

/** Entries in input order. */
interface Segment {
  extent: Extent;
  /** Where they stand in the input, if they have not been copied. */
  origin?: number;
  /** Of a segment in memory that is being filled from the input. */
  loading?: Promise<void>;
}

/** A run of this size stays in the cache while it is sorted. */
const CACHED_BYTES = 3 * 2 ** 20;
const MIN_RUN_BYTES = 2 ** 12;
/** A larger file gets longer runs, as far as memory allows, and not more of them. */
const FEW_RUNS = 256;
/** What a thread may take for that under any `--memory`, as part of the process itself. */
const FREE_MEMORY = 2 ** 23;
/** One read or write takes less than 2 GiB. */
const MAX_RUN_BYTES = 2 ** 30;

/**
 * The most bytes in a run, of entries that have `allBytes` together. A thread has up to four runs, and for each
 * entry a position, a key and three words.
 */
export function runBytesWithin(threadMemory: number, { dims, least }: Codec, allBytes: number): number {
  const cost = 4 + (12 + 12 * dims) / least;
  const even = allBytes / FEW_RUNS;
  const affordable = Math.max(threadMemory, cost * MIN_RUN_BYTES, Math.min(cost * even, FREE_MEMORY)) / cost;
  return Math.floor(Math.min(Math.max(CACHED_BYTES, even), affordable, MAX_RUN_BYTES));
}

export class Runs {
  /** The entry that the sorted file ends with. */
  last?: Uint8Array;

  private readonly segments: Segment[] = [];
  private buffer: Uint8Array;
  private filled = 0;
  private origin?: number;
  private loading: Promise<void> = Promise.resolve();

  constructor(
    private readonly input: Input,
    private readonly store: Store,
    private readonly codec: Codec,
    private readonly runBytes: number,
  ) {
    this.buffer = new Uint8Array(runBytes);
  }

  /** Takes the next points of the file. Records that stand in the input as they are stay there for now. */
  async add(batch: PointBatch): Promise<void> {
    const { stored } = batch;
    if (!stored) return;
    const { bytes, starts } = this.codec.encode(batch, stored);
    const offset = stored.spans ? undefined : stored.offset;
    for (let next = 0; next < starts.length - 1; ) {
      const start = starts[next];
      const limit = start + this.runBytes - this.filled;
      if (bytes.length <= limit) next = starts.length - 1;
      else while (starts[next + 1] <= limit) next++;
      // An entry that is longer than a run gets one to itself.
      if (starts[next] === start && this.filled === 0) next++;
      const piece = bytes.subarray(start, starts[next]);
      if (piece.length > this.buffer.length) this.buffer = new Uint8Array(piece.length);
      if (offset === undefined) this.buffer.set(piece, this.filled);
      else this.origin ??= offset + start;
      this.filled += piece.length;
      if (starts[next] < bytes.length) await this.cut();
    }
  }

  get count(): number {
    return this.segments.length;
  }

  /** Ends the run so far. The last batch needs this too. */
  async cut(): Promise<void> {
    const { origin, filled } = this;
    if (filled === 0) return;
    [this.origin, this.filled] = [undefined, 0];
    if (origin === undefined) {
      this.segments.push({ extent: await this.store.keep(this.buffer.subarray(0, filled)) });
      return;
    }
    const extent = this.store.reserve(filled);
    const { held } = extent;
    if (held) {
      // Most of a read into new memory is the system clearing pages, which another thread can do meanwhile.
      this.loading = this.loading.then(() => this.input.fill(held, origin));
      // A failure is met when the segment is sorted.
      this.loading.catch(() => {});
    }
    this.segments.push({ extent, origin, loading: held && this.loading });
  }

  /** A segment that is not in memory is read into one of `depth` buffers, which take turns. */
  private async *load(depth: number): AsyncGenerator<Unsorted & { extent: Extent }> {
    const buffers: Uint8Array[] = [];
    for (const [i, { extent, origin, loading }] of this.segments.entries()) {
      showProgress('sorting', i, this.segments.length);
      await loading;
      if (extent.held) {
        yield { extent, bytes: extent.held };
        continue;
      }
      if (!(buffers[i % depth]?.length >= extent.length)) {
        buffers[i % depth] = sharedBytes(Math.max(extent.length, this.runBytes));
      }
      const bytes = buffers[i % depth].subarray(0, extent.length);
      if (origin === undefined) extent.read(bytes, 0);
      else await this.input.fill(bytes, origin);
      yield { extent, bytes };
    }
  }

  /**
   * Where keys are equal, the earlier of the runs holds the earlier points. So invalid points, which have the
   * largest key, get runs of their own at the end.
   */
  async sort(queue: SortQueue): Promise<SortedRun[]> {
    const [valid, invalid]: SortedRun[][] = [[], []];
    let highest = 0n;
    let writing: Promise<void> | undefined;
    // One more buffer is being written.
    for await (const [{ extent, bytes }, ending] of queue.sort(this.load(queue.depth + 1), queue.depth)) {
      const { validBytes, rank, last } = ending as RunEnd;
      if (validBytes > 0) valid.push({ extent, start: 0, end: validBytes });
      if (validBytes < extent.length) invalid.push({ extent, start: validBytes, end: extent.length });
      if (rank >= highest) [highest, this.last] = [rank, last];
      await writing;
      if (!extent.held) writing = extent.write(bytes, 0);
    }
    await writing;
    return [...valid, ...invalid];
  }
}
