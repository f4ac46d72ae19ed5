// A stable radix sort from the top bits down. It splits the records into spans that fit the cache, most often in
// one pass over main memory, and sorts each span there.
import { leafSize, sortLeaf } from './leaf-sort.js';
import { copyRecords, differingBits, type Records, readDigit, type Span } from './records.js';

/** A split counts this many bits, so that it sees where the points crowd. */
const SPLIT_BITS = 14;
/** A split writes to about this many places at once, at most. More would miss the cache on every record. */
const MAX_FAN_OUT = 1024;
/** Words moved between yields. */
const SLICE_WORDS = 1 << 21;

/** One pass over a span: each digit belongs to a part, and each part has a place for its next record. */
interface Split {
  low: number;
  high: number;
  counts: Uint32Array;
  partOf: Uint16Array;
  places: Uint32Array;
}

function countDigits(
  { keyWords, keys }: Records,
  { low, high, counts }: Split,
  start: number,
  end: number,
): void {
  const mask = counts.length - 1;
  const lower = low >> 5;
  const upper = (high - 1) >> 5;
  for (let at = start * keyWords; at < end * keyWords; at += keyWords) {
    counts[readDigit(keys[at + lower], keys[at + upper], low, mask)]++;
  }
}

/** Joins digits that share a prefix into parts of up to `size` records, as far as one digit allows. */
function planParts({ low, high, counts, partOf, places }: Split, start: number, size: number): Span[] {
  for (let digit = 1; digit < counts.length; digit++) counts[digit] += counts[digit - 1];
  const parts: Span[] = [];
  const visit = (first: number, bits: number): void => {
    const from = start + (first ? counts[first - 1] : 0);
    const end = start + counts[first + (1 << bits) - 1];
    if (end - from > size && bits > 0) {
      visit(first, bits - 1);
      visit(first + (1 << (bits - 1)), bits - 1);
    } else if (end > from) {
      partOf.fill(parts.length, first, first + (1 << bits));
      places[parts.length] = from;
      parts.push({ start: from, end, high: low + bits });
    }
  };
  visit(0, high - low);
  return parts;
}

/** A source with an empty `order` is in input order. */
function scatter(source: Records, target: Records, split: Split, start: number, end: number): void {
  const { keyWords, keys, order } = source;
  const { keys: toKeys, order: toOrder } = target;
  const { low, high, partOf, places } = split;
  const mask = partOf.length - 1;
  const isInput = order.length === 0;
  if (keyWords === 1) {
    for (let i = start; i < end; i++) {
      const key = keys[i];
      const place = places[partOf[(key >>> low) & mask]]++;
      toKeys[place] = key;
      toOrder[place] = isInput ? i : order[i];
    }
    return;
  }
  const lower = low >> 5;
  const upper = (high - 1) >> 5;
  for (let i = start, at = start * keyWords; i < end; i++, at += keyWords) {
    const place = places[partOf[readDigit(keys[at + lower], keys[at + upper], low, mask)]]++;
    const to = place * keyWords;
    toKeys[to] = keys[at];
    toKeys[to + 1] = keys[at + 1];
    for (let word = 2; word < keyWords; word++) toKeys[to + word] = keys[at + word];
    toOrder[place] = isInput ? i : order[i];
  }
}

function* splitSpan(source: Records, target: Records, span: Span, done: number): Generator<number, Span[]> {
  const { start, end } = span;
  const high = differingBits(source, span);
  const low = Math.max(0, high - SPLIT_BITS);
  const digits = 1 << (high - low);
  const split: Split = {
    low,
    high,
    counts: new Uint32Array(digits),
    partOf: new Uint16Array(digits),
    places: new Uint32Array(digits),
  };
  const slice = Math.floor(SLICE_WORDS / (source.keyWords + 1));
  for (let at = start; at < end; at += 4 * slice) {
    if (at > start) yield done;
    countDigits(source, split, at, Math.min(at + 4 * slice, end));
  }
  const parts = planParts(split, start, Math.max(leafSize(source.keyWords) / 2, (end - start) / MAX_FAN_OUT));
  for (let at = start; at < end; at += slice) {
    if (at > start) yield done;
    scatter(source, target, split, at, Math.min(at + slice, end));
  }
  return parts;
}

/**
 * Sorts `keys`, which are in input order, into `out`, and yields the number of records that are in place.
 * `keys` is spoiled; it may be `out.keys` if the records make one leaf.
 */
export function* sortKeys(keys: Uint32Array, keyBits: number, out: Records): Generator<number, void> {
  const { keyWords } = out;
  const count = out.order.length;
  const whole: Span = { start: 0, end: count, high: keyBits };
  if (keys === out.keys) {
    for (let i = 0; i < count; i++) out.order[i] = i;
    sortLeaf(out, whole);
    return;
  }
  const spare: Records = { keyWords, keys, order: new Uint32Array(0) };
  let moved = 0;
  function* sortParts(parts: Span[], source: Records, other: Records): Generator<number, void> {
    for (const part of parts) {
      const { start, end } = part;
      const isLeaf = end - start <= leafSize(keyWords);
      if (!isLeaf) part.high = differingBits(source, part);
      if (isLeaf || part.high === 0) {
        if (source !== out) copyRecords(source, start, end, out, start);
        if (isLeaf) sortLeaf(out, part);
      } else {
        if (spare.order.length === 0) spare.order = new Uint32Array(count);
        yield* sortParts(yield* splitSpan(source, other, part, start), other, source);
      }
      moved += (end - start) * (keyWords + 1);
      if (moved < SLICE_WORDS) continue;
      moved = 0;
      yield end;
    }
  }
  yield* sortParts(yield* splitSpan(spare, out, whole, 0), out, spare);
}
