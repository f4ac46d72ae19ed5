// Cuts a file's points into runs that are small enough to sort, and sorts each.
import { readKey } from '../../curve/keys.js';
import type { Batch } from '../../formats/scan.js';
import type { Engine } from '../../node.js';
import type { Input } from '../input.js';
import type { Keying } from '../keying.js';
import { showProgress } from '../progress.js';
import type { Extent, Store } from '../store.js';
import { type Codec, type Entries, roomFor } from './entries.js';

/** Entries in the order of their keys. */
export interface Run {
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

/** A run that takes this much to sort mostly stays in the cache. */
const CACHED_BYTES = 2 ** 25;
/** One read or write takes less than 2 GiB. */
const MAX_RUN_BYTES = 2 ** 30;
/** A larger file gets longer runs, as far as memory allows, and not more of them. */
const FEW_RUNS = 128;

/** The most bytes in a run. Sorting takes it twice, with a start, a position, a key and an index for each entry. */
export function runBytesWithin(memory: number, { dims, least }: Codec, fileBytes: number): number {
  const cost = 2 + (8 + 12 * dims) / least;
  const wanted = Math.max(CACHED_BYTES / cost, fileBytes / FEW_RUNS);
  return Math.floor(Math.min(wanted, memory / cost, MAX_RUN_BYTES));
}

/** How many entries of a sorted run have a position. The others are last. */
function countValid({ positions }: Entries, order: Uint32Array, dims: number): number {
  const isValid = (index: number): boolean => {
    for (let axis = 0; axis < dims; axis++)
      if (!Number.isFinite(positions[index * dims + axis])) return false;
    return true;
  };
  let count = order.length;
  while (count > 0 && !isValid(order[count - 1])) count--;
  return count;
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
  async add(batch: Batch): Promise<void> {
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

  private async cut(): Promise<void> {
    const { origin, filled } = this;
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

  private async load({ extent, origin, loading }: Segment): Promise<Uint8Array> {
    await loading;
    if (extent.held) return extent.held;
    const bytes = this.buffer.subarray(0, extent.length);
    if (origin === undefined) extent.read(bytes, 0);
    else await this.input.fill(bytes, origin);
    return bytes;
  }

  /**
   * After the last batch. Where keys are equal, the earlier of the runs holds the earlier points. So invalid
   * points, which have the largest key, get runs of their own at the end.
   */
  async sort(engine: Engine, { curve, options }: Keying): Promise<Run[]> {
    if (this.filled > 0) await this.cut();
    const { codec, segments } = this;
    const most = Math.ceil(this.runBytes / codec.least);
    const room = roomFor(codec, most);
    const [allKeys, allOrder] = [new Uint32Array(most * curve.keyWords), new Uint32Array(most)];
    const sorted = new Uint8Array(this.buffer.length);
    const [valid, invalid]: Run[][] = [[], []];
    let highest = 0n;
    let writing: Promise<void> | undefined;
    for (const [done, segment] of segments.entries()) {
      showProgress('sorting', done, segments.length);
      const { extent } = segment;
      const entries = codec.decode(await this.load(segment), room);
      const { bytes, starts } = entries;
      const count = starts.length - 1;
      const { keys, order } = await engine.sort(curve, entries.positions, {
        ...options,
        out: { keys: allKeys.subarray(0, count * curve.keyWords), order: allOrder.subarray(0, count) },
      });

      const validCount = countValid(entries, order, codec.dims);
      let cut = extent.length;
      for (let i = validCount; i < count; i++) cut -= starts[order[i] + 1] - starts[order[i]];
      if (cut > 0) valid.push({ extent, start: 0, end: cut });
      if (cut < extent.length) invalid.push({ extent, start: cut, end: extent.length });
      const rank = readKey(curve.keyWords, keys, count - 1) + BigInt(validCount < count);
      if (rank >= highest) {
        highest = rank;
        this.last = bytes.slice(starts[order[count - 1]], starts[order[count - 1] + 1]);
      }

      await writing;
      codec.gather(entries, order, sorted);
      writing = extent.write(sorted.subarray(0, extent.length), 0);
    }
    await writing;
    return [...valid, ...invalid];
  }
}
