// The recipe of docs/sharding.md.
import { readFileSync, writeFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { linesOf, runCli, scratchFolder } from '../support/cli.js';
import { assertSame } from '../support/expected.js';
import { randomWords } from '../support/random.js';

const HEADER = 'id,x,y,z\n';
const SHARDS = 3;
const SHARD_ROWS = 2000;

function documentedQuery() {
  const page = readFileSync(new URL('../../docs/sharding.md', import.meta.url), 'utf8');
  return /```sql\n(.*?)```/s.exec(page)[1];
}

test.each([
  { keyFormat: 'decimal', bits: '22,22,20', type: 'UBIGINT' },
  { keyFormat: 'hex', bits: '32,32,30', type: 'VARCHAR' },
])(
  'shards with $keyFormat keys, ordered by DuckDB, equal one sort of the whole',
  async ({ keyFormat, bits, type }) => {
    const path = scratchFolder();
    const next = randomWords(1);
    // Few distinct positions, so that ties cross shards; and each shard has bounds of its own.
    const shards = Array.from({ length: SHARDS }, (_, shard) =>
      Array.from({ length: SHARD_ROWS }, (_, i) => {
        const id = String(shard * SHARD_ROWS + i).padStart(6, '0');
        return `${id},${(next() % (8 * (shard + 1))) * 40}.50,${(next() % 20) * 50},${next() % 4}\n`;
      }).join(''),
    );
    const flags = [
      '--bounds',
      '0,0,0,1000,1000,250',
      '--bits',
      bits,
      '--key-column',
      'key',
      '--key-format',
      keyFormat,
    ];
    for (const [shard, rows] of shards.entries()) {
      writeFileSync(path(`part-${shard}.csv`), HEADER + rows);
      await runCli(['encode', path(`part-${shard}.csv`), '-o', path(`keyed-${shard}.csv`), ...flags]);
    }
    const whole = await runCli(['sort', '-', '-o', '-', ...flags], HEADER + shards.join(''));

    const database = await DuckDBInstance.create();
    const connection = await database.connect();
    await connection.run(
      documentedQuery()
        .replace('UBIGINT', type)
        .replace(/'([\w*-]+\.csv)'/g, (_, name) => `'${path(name)}'`),
    );
    connection.closeSync();
    database.closeSync();
    const ordered = linesOf(readFileSync(path('sorted.csv'), 'utf8'));
    expect(ordered).toHaveLength(1 + SHARDS * SHARD_ROWS);
    assertSame(ordered, linesOf(whole.stdout));
  },
);
