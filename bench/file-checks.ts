// What the command line wrote, against the library's own results for the same file.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { readPoints } from '../src/formats/index.js';
import { type Bounds, boundsOf, encodeSync, fitCurve, keyAt, sortSync } from '../src/index.js';

/** The command line's default. */
const KEY_BITS = 64;

export async function verifyFiles(
  input: string,
  sorted: string,
  keys: string,
  bounds: Bounds,
): Promise<void> {
  const file = await readPoints(readFileSync(input), input);
  const { positions } = file;
  const { order } = sortSync(fitCurve(boundsOf(positions, 3), { keyBits: KEY_BITS }), positions);
  assert(readFileSync(sorted).equals(Buffer.concat(file.reorder(order))), 'the sorted file is wrong');

  const curve = fitCurve(bounds, { keyBits: KEY_BITS });
  const expected = encodeSync(curve, positions, { bounds });
  const text = readFileSync(keys);
  let at = 0;
  for (let i = 0; i < file.count; i++) {
    const line = `${keyAt(curve, expected, i)}\n`;
    if (text.toString('latin1', at, at + line.length) !== line) assert.fail(`key ${i} is wrong`);
    at += line.length;
  }
  assert.equal(at, text.length, 'there are more keys than points');
}
