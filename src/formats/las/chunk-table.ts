// The table at the end of a LAZ file, which laz-perf reads but does not show. Each number in it is the difference
// from the one before, under LASzip's adaptive arithmetic code, whose constants are all fixed by the format.

export interface Chunk {
  count: number;
  bytes: number;
}

/** The interval is widened by a byte whenever it is shorter than this. */
const MIN_RANGE = 2 ** 24;
/** The bits of a difference that are modelled. Any others are stored plain. */
const MODELLED_BITS = 8;

/** The odds of each symbol, learnt as they come. A model of two symbols has a rule of its own in the format. */
class Model {
  /** For each symbol, the odds of those below it, out of `2 ** bits`. */
  readonly below: number[] = [];
  private readonly counts: number[];
  private period: number;
  private due: number;

  constructor(
    symbols: number,
    readonly bits: 13 | 15,
  ) {
    this.counts = Array(symbols).fill(1);
    this.period = this.due = (symbols + 6) >> 1;
    this.weigh();
  }

  learn(symbol: number): void {
    const { counts, bits } = this;
    counts[symbol]++;
    if (--this.due > 0) return;
    if (this.total > 2 ** bits) {
      const half = (this.total + 1) >> 1;
      for (const [i, count] of counts.entries()) counts[i] = (count + 1) >> 1;
      if (bits === 13) counts[1] = Math.max(1, half - counts[0]);
    }
    this.weigh();
    this.period = this.due = Math.min((5 * this.period) >> 2, 8 * (counts.length + 6));
  }

  private get total(): number {
    return this.counts.reduce((sum, count) => sum + count);
  }

  private weigh(): void {
    const scale = Math.floor(2 ** 31 / this.total);
    let sum = 0;
    for (const [symbol, count] of this.counts.entries()) {
      this.below[symbol] = (scale * sum) >>> (31 - this.bits);
      sum += count;
    }
  }
}

class RangeDecoder {
  private range = 2 ** 32 - 1;
  private value = 0;
  private at = 0;
  /** By the length of a difference: the model of its top bits. */
  private readonly tops: Model[] = [new Model(2, 13)];

  constructor(private readonly bytes: Uint8Array) {
    while (this.at < 4) this.shiftIn();
  }

  private shiftIn(): void {
    this.value = this.value * 256 + (this.bytes[this.at++] ?? 0);
  }

  private narrow(low: number, high: number): void {
    this.value -= low;
    for (this.range = high - low; this.range < MIN_RANGE; this.range *= 256) this.shiftIn();
  }

  private symbol(model: Model): number {
    const { below } = model;
    const unit = this.range >>> model.bits;
    const symbol = below.findLastIndex((odds) => odds * unit <= this.value);
    this.narrow(below[symbol] * unit, symbol + 1 < below.length ? below[symbol + 1] * unit : this.range);
    model.learn(symbol);
    return symbol;
  }

  private plain(bits: number): number {
    if (bits > 19) return this.plain(16) + 2 ** 16 * this.plain(bits - 16);
    const unit = this.range >>> bits;
    const number = Math.floor(this.value / unit);
    this.narrow(number * unit, (number + 1) * unit);
    return number;
  }

  /** First comes the difference's length in bits, under `lengths`, and then which of that length it is. */
  difference(lengths: Model): number {
    const length = this.symbol(lengths);
    if (length === 32) return -(2 ** 31);
    const plainBits = Math.max(0, length - MODELLED_BITS);
    this.tops[length] ??= new Model(2 ** (length - plainBits), 15);
    const index = this.symbol(this.tops[length]) * 2 ** plainBits + (plainBits && this.plain(plainBits));
    if (length === 0) return index;
    return index >= 2 ** (length - 1) ? index + 1 : index + 1 - 2 ** length;
  }
}

/** `coded` follows the table's header. With no `chunkSize`, the table gives each chunk's count too. */
export function* decodeChunks(coded: Uint8Array, chunks: number, chunkSize?: number): Generator<Chunk> {
  const decoder = new RangeDecoder(coded);
  const [countLengths, byteLengths] = [new Model(33, 15), new Model(33, 15)];
  for (let i = 0, count = 0, bytes = 0; i < chunks; i++) {
    count = chunkSize ?? (count + decoder.difference(countLengths)) >>> 0;
    bytes = (bytes + decoder.difference(byteLengths)) >>> 0;
    yield { count, bytes };
  }
}
