import assert from 'node:assert/strict';
import { checkNormal } from '../../../bench/normal-check.js';
import { parsePly, splitLas } from '../../support/point-files.js';

const [scan, las] = [splitLas(await readFile('scan.las')), splitLas(await readFile('clean.las'))];
assert.deepEqual(
  las.records,
  Array.from(kept, (index) => scan.records[index]),
);

const [{ rows }] = parsePly(await readFile('clean.ply')).elements;
const cubes = new Set(rows.map((row) => `${row.slice(0, 3).map((value) => Math.floor(value / 2))}`));
assert.equal(cubes.size, kept.length);
assert.ok(thinned.length < file.count && kept.length < thinned.length && kept.length > 0.95 * thinned.length);

const written = Float64Array.from(rows.flatMap((row) => row.slice(0, 3)));
for (let i = 0; i < rows.length; i += 97) {
  assert.deepEqual(rows[i].slice(0, 3), [...file.positions.subarray(3 * kept[i], 3 * kept[i] + 3)]);
  checkNormal(written, indices.subarray(16 * i, 16 * i + 16), rows[i].slice(3, 6));
  // In this scan's point format, the colours start at byte 28, and each has 8 bits in 16.
  const record = Buffer.from(las.records[i], 'hex');
  assert.deepEqual(
    rows[i].slice(6),
    [28, 30, 32].map((at) => record.readUInt16LE(at)),
  );
}
