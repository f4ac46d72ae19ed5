// An index as bytes, in the format of docs/neighbours.md. They hold the sorted points and no tree: any order of
// the points gives the same answers, so both the order and the tree are free to change between releases.
import { arrayType } from '../base/arrays.js';
import { show } from '../base/checks.js';
import { MAX_DIMS } from '../curve/shape.js';
import { type SortedPoints, viewSorted } from './sorted.js';

export const HEADER_BYTES = 24;

/** `HGIX`, as a little-endian word. */
const MAGIC = 0x58494748;
const VERSION = 1;
/** The checksum is the header's second word, and covers all after it. */
const CHECKED_FROM = 2;

/** MurmurHash3, x86_32, with seed 0. Each step can be undone, so damage within one word always shows. */
function checksum(words: Int32Array): number {
  let hash = 0;
  for (let i = CHECKED_FROM; i < words.length; i++) {
    const word = Math.imul(words[i], 0xcc9e2d51);
    hash ^= Math.imul((word << 15) | (word >>> 17), 0x1b873593);
    hash = (Math.imul((hash << 13) | (hash >>> 19), 5) + (0xe6546b64 | 0)) | 0;
  }
  hash ^= 4 * (words.length - CHECKED_FROM);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/** Writes the header, for which `sorted` has left room. `count` includes the points that were left out. */
export function seal(sorted: SortedPoints, count: number): Uint8Array {
  const { buffer, BYTES_PER_ELEMENT: size } = sorted.points;
  const words = new Int32Array(buffer);
  words.set([MAGIC, 0, VERSION, sorted.dims | (size << 16), count, sorted.count]);
  words[1] = checksum(words);
  return new Uint8Array(buffer);
}

/** Bytes that nobody else will change or move, unless they are shared on purpose. */
function ownBytes(source: unknown): Uint8Array {
  const isBuffer = /^(Shared)?ArrayBuffer$/.test(show(source)) && typeof source === 'object';
  if (!isBuffer && arrayType(source) !== 'Uint8Array') {
    throw new TypeError(
      `openIndex takes an index's bytes, as a Uint8Array or an ArrayBuffer, got ${show(source)}`,
    );
  }
  if ((source as ArrayBuffer).byteLength === 0) return new Uint8Array(0);
  const bytes = isBuffer ? new Uint8Array(source as ArrayBuffer) : (source as Uint8Array);
  const isShared = show(bytes.buffer) === 'SharedArrayBuffer' && bytes.byteOffset % 8 === 0;
  return isShared ? bytes : new Uint8Array(bytes);
}

function damaged(cause: string): RangeError {
  return new RangeError(`the index's bytes are damaged: ${cause}`);
}

/** What a search relies on. Bytes from a faulty writer may break it under a right checksum. */
function checkContents({ points, order }: SortedPoints, count: number): void {
  for (let i = 0; i < points.length; i++) {
    if (!Number.isFinite(points[i])) throw damaged(`a coordinate is ${points[i]}`);
  }
  const seen = new Int32Array(Math.ceil(count / 32));
  for (let i = 0; i < order.length; i++) {
    const index = order[i];
    if (index >= count) throw damaged(`they hold point ${index} of ${count}`);
    if (seen[index >>> 5] & (1 << index)) throw damaged(`they hold point ${index} twice`);
    seen[index >>> 5] |= 1 << index;
  }
}

export function unseal(source: unknown): { bytes: Uint8Array; sorted: SortedPoints; count: number } {
  const bytes = ownBytes(source);
  const { buffer, byteOffset, length } = bytes;
  if (length < HEADER_BYTES) {
    throw new RangeError(`an index has at least ${HEADER_BYTES} bytes, got ${length}`);
  }
  const [magic, sum, version, shape, count, stored] = new Uint32Array(buffer, byteOffset, HEADER_BYTES / 4);
  if (magic !== MAGIC) throw new RangeError("these bytes are no index: they do not start with 'HGIX'");
  if (version !== VERSION) {
    throw new RangeError(
      `the index's bytes have version ${version}, and this release reads ${VERSION}: they are newer, or damaged`,
    );
  }
  const dims = shape & 0xffff;
  const size = shape >>> 16;
  if (dims < 1 || dims > MAX_DIMS || (size !== 4 && size !== 8)) {
    throw damaged(`they give ${dims} dimensions of ${size} bytes`);
  }
  const expected = HEADER_BYTES + stored * (dims * size + 4);
  if (length !== expected) throw damaged(`there are ${length}, and ${stored} points take ${expected}`);
  if (checksum(new Int32Array(buffer, byteOffset, length / 4)) >>> 0 !== sum) {
    throw damaged('the checksum does not match');
  }
  const sorted = viewSorted(buffer, byteOffset + HEADER_BYTES, { dims, count: stored }, size);
  checkContents(sorted, count);
  return { bytes, sorted, count };
}
