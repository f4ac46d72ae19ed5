// Sorts a block of entries in place. Each thread has one sorter, with scratch of its own.
import { sortRecords } from '../../cpu/sort.js';
import { readKey } from '../../curve/keys.js';
import { copyBytes } from '../../formats/records.js';
import { viewOf } from '../../formats/source.js';
import type { Engine } from '../../node.js';
import type { SortOptions, SortResult } from '../../points/jobs.js';
import { sortSync } from '../../sync.js';
import type { Keying } from '../keying.js';
import { copyInto } from '../shared-bytes.js';
import { isValid } from '../survey.js';
import type { Codec, Entries } from './entries.js';

/** Entries in shared memory, with their keys if those are known. */
export interface Unsorted {
  bytes: Uint8Array;
  keys?: Uint32Array;
}

/** How a sorted run ends. */
export interface RunEnd {
  /** The entries past these bytes are invalid points. */
  validBytes: number;
  last: Uint8Array;
  /** The key of `last`, and one more if it is invalid. */
  rank: bigint;
}

/** Where each entry goes. `length` is that of them all, if they have one. */
function findTargets(
  starts: Uint32Array,
  order: Uint32Array,
  length: number | undefined,
  targets: Uint32Array,
): void {
  for (let i = 0, at = 0; i < order.length; i++) {
    const entry = order[i];
    targets[entry] = at;
    at += length ?? starts[entry + 1] - starts[entry];
  }
}

/** V8 compiles a short loop that is called often better than a long one that it must enter midway. */
const GROUP = 256;

function scatterGroup(
  from: DataView,
  starts: Uint32Array,
  targets: Uint32Array,
  first: number,
  to: DataView,
): void {
  for (let i = first, end = Math.min(targets.length, first + GROUP); i < end; i++) {
    copyBytes(from, starts[i], starts[i + 1] - starts[i], to, targets[i]);
  }
}

/** An array that is used again and again. Pages that are never touched cost nothing, so it grows by plenty. */
export function scratchOf<T extends Uint8Array | Uint32Array | Float64Array>(
  Type: new (length: number) => T,
): (length: number) => T {
  let array = new Type(0);
  return (length) => {
    if (array.length < length) array = new Type(Math.ceil(1.5 * length));
    return array.subarray(0, length) as T;
  };
}

export class BlockSorter {
  private readonly starts = scratchOf<Uint32Array>(Uint32Array);
  private readonly positions = scratchOf<Float64Array>(Float64Array);
  private readonly keys = scratchOf<Uint32Array>(Uint32Array);
  private readonly order = scratchOf<Uint32Array>(Uint32Array);
  private readonly targets = scratchOf<Uint32Array>(Uint32Array);
  private readonly copy = scratchOf<Uint8Array>(Uint8Array);

  constructor(
    private readonly codec: Codec,
    private readonly keying: Keying,
  ) {}

  /** Only a piece that came without keys has an ending. */
  sort({ bytes, keys }: Unsorted): RunEnd | undefined {
    const { curve } = this.keying;
    const entries = this.split(bytes);
    if (!keys) {
      const [positions, options] = this.callFor(entries);
      return this.finish(entries, positions, sortSync(curve, positions, options));
    }
    const order = this.order(entries.starts.length - 1);
    const own = this.keys(keys.length);
    own.set(keys);
    Array.from(sortRecords({ keyWords: curve.keyWords, keys: own, order }, curve.keyBits));
    this.reorder(entries, order);
  }

  async sortOn(engine: Engine, bytes: Uint8Array): Promise<RunEnd> {
    const entries = this.split(bytes);
    const [positions, options] = this.callFor(entries);
    return this.finish(entries, positions, await engine.sort(this.keying.curve, positions, options));
  }

  private split(bytes: Uint8Array): Entries {
    return this.codec.split(bytes, this.starts(Math.floor(bytes.length / this.codec.least) + 1));
  }

  private callFor(entries: Entries): [Float64Array, SortOptions] {
    const { curve, options } = this.keying;
    const count = entries.starts.length - 1;
    const out = { keys: this.keys(count * curve.keyWords), order: this.order(count) };
    return [this.codec.positionsOf(entries, this.positions(count * curve.dims)), { ...options, out }];
  }

  private finish(entries: Entries, positions: Float64Array, { keys, order }: SortResult): RunEnd {
    const { bytes, starts } = entries;
    const { dims, keyWords } = this.keying.curve;
    const lengthAt = (place: number): number => starts[order[place] + 1] - starts[order[place]];
    const last = order.length - 1;
    let validBytes = bytes.length;
    for (let i = last; i >= 0 && !isValid(positions, order[i] * dims, dims); i--) validBytes -= lengthAt(i);
    this.reorder(entries, order);
    const rank = readKey(keyWords, keys, last) + BigInt(validBytes < bytes.length);
    return { validBytes, last: bytes.slice(-lengthAt(last)), rank };
  }

  /** Reads in order and writes at random: a write that misses the cache holds nothing up, as a read would. */
  private reorder({ bytes, starts }: Entries, order: Uint32Array): void {
    const [copy, targets] = [this.copy(bytes.length), this.targets(order.length)];
    findTargets(starts, order, this.codec.layout?.length, targets);
    copyInto(copy, bytes);
    const [from, to] = [viewOf(copy), viewOf(bytes)];
    for (let first = 0; first < order.length; first += GROUP) scatterGroup(from, starts, targets, first, to);
  }
}
