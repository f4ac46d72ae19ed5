// Keys that are hard to sort, as BigInts, and their right order.
import { assertSame, packKeys } from './expected.js';
import { COPY_DST, download, STORAGE, submit, upload } from './gpu-buffers.js';
import { randomWords } from './random.js';

/**
 * Shuffled keys that sort into runs of these lengths. A run shares its top 12 bits and the zeros under them, down to
 * any prefix that a sort may take. Its other words come from a few values each, so that ties reach every word.
 * Random bits fill the last word above `keyBits`.
 */
export function keysInRuns(keyBits, lengths, seed = 1) {
  const next = randomWords(seed);
  const width = BigInt(keyBits);
  const restBits = keyBits > 32 ? keyBits - 32 : Math.max(keyBits - 16, 0);
  const words = Math.ceil(keyBits / 32);
  const keys = lengths.flatMap((length, run) => {
    const values = Array.from({ length: 1 + (next() % 40) }, next);
    // Every other run may differ all the way up to a prefix of 24 bits.
    const freeBits = restBits + (keyBits > 32 && run % 2 && length < 400 ? 8 : 0);
    return Array.from({ length }, () => {
      let rest = 0n;
      for (let word = 0; word < words; word++) rest = (rest << 32n) | BigInt(values[next() % values.length]);
      const top = BigInt.asUintN(keyBits, (BigInt(run) << width) >> BigInt(Math.min(keyBits, 12)));
      return BigInt.asUintN(32 * words, (BigInt(next()) << width) | top | BigInt.asUintN(freeBits, rest));
    });
  });
  for (let i = keys.length - 1; i > 0; i--) {
    const other = next() % (i + 1);
    [keys[i], keys[other]] = [keys[other], keys[i]];
  }
  return keys;
}

export const packWords = (keyBits, keys) => packKeys({ keyWords: Math.ceil(keyBits / 32) }, keys);

export function expectedKeySort(keyBits, keys, descending = false) {
  const values = keys.map((key) => BigInt.asUintN(keyBits, descending ? ~key : key));
  const order = keys.map((_, i) => i).sort((a, b) => (values[a] < values[b] ? -1 : +(values[a] > values[b])));
  return {
    order,
    keys: packWords(
      keyBits,
      order.map((i) => keys[i]),
    ),
  };
}

/** Sorts from a buffer of the exact size, which can only be bound and filled. */
export async function checkKeySort(
  device,
  sorter,
  keyBits,
  keys,
  { what = `${keyBits} bits`, descending } = {},
) {
  const input = upload(device, packWords(keyBits, keys), STORAGE | COPY_DST);
  await submit(device, (commands) => sorter.record(commands, { keys: input, count: keys.length }));
  const expected = expectedKeySort(keyBits, keys, descending);
  assertSame(await download(device, sorter.order, keys.length), expected.order, `${what}: order`);
  assertSame(await download(device, sorter.keys, expected.keys.length), expected.keys, `${what}: keys`);
  input.destroy();
}

/** Both zeros, infinities, NaNs of either sign, and the floats next to those. */
const SPECIAL_FLOATS = [0, 1, 0x7fffff, 0x800000, 0x7f7fffff, 0x7f800000, 0x7f800001, 0x7fc00000, 0x7fffffff];

/** Sorts floats of every kind with many ties, and compares them as bits. */
export async function checkFloatSort(engine, count, descending) {
  const next = randomWords(count);
  const draws = [
    next,
    () => SPECIAL_FLOATS[next() % SPECIAL_FLOATS.length] | (next() << 31),
    () => 0x40000000 | (next() % 600) | (next() << 31),
  ];
  const bits = Uint32Array.from({ length: count }, () => draws[next() % 3]());
  const floats = new Float32Array(bits.buffer);
  const order = Array.from(bits.keys()).sort((i, j) => {
    const [a, b] = [floats[i], floats[j]];
    return Number.isNaN(a) - Number.isNaN(b) || (descending ? -1 : 1) * ((a > b) - (a < b));
  });

  const { device } = engine;
  const sorter = await engine.createKeySorter({ maxCount: count, format: 'f32', descending });
  const keys = upload(device, bits);
  await submit(device, (commands) => sorter.record(commands, { keys }));
  assertSame(await download(device, sorter.order, count), order, 'order');
  assertSame(
    await download(device, sorter.keys, count),
    order.map((i) => bits[i]),
    'keys',
  );
  assertSame(await download(device, keys), bits, 'input');
  for (const made of [sorter, keys]) made.destroy();
}
