import type { Curve } from '../../curve/curve.js';
import { quote } from '../../formats/error.js';
import { extensionOf } from '../../formats/other-formats.js';
import type { Source } from '../../formats/source.js';
import { detectEncoding } from '../../formats/text/encoding.js';
import { cellCenters } from '../../node.js';
import { withEngine } from '../engine.js';
import { UsageError } from '../errors.js';
import { checkExtension } from '../extensions.js';
import { type Flags, requireFile } from '../flags.js';
import { withInput } from '../input.js';
import { parseKey } from '../key-text.js';
import { keyingOf } from '../keying.js';
import { checkOutput, writeOutput } from '../output.js';
import { counted, elapsed, summarize } from '../summary.js';

const BATCH_BYTES = 2 ** 18;
const DELIMITERS: Record<string, string> = { csv: ',', tsv: '\t' };

function dimsOf({ bits, bounds, cells, dims, columns }: Flags): number {
  if (!bits && !bounds && !cells)
    throw new UsageError('decode needs the --bits or the --bounds that the keys were made with');
  const known = dims ?? bounds?.min.length ?? (bits && bits.length > 1 ? bits.length : columns?.length);
  if (known) return known;
  throw new UsageError(
    'decode needs the number of axes: give --dims, or --bits for each axis, as in --bits 10,10,10',
  );
}

/** The keys of a file that has one a line, in batches. */
async function* readKeys(source: Source, curve: Curve, { keyFormat }: Flags): AsyncGenerator<Uint32Array> {
  await source.fetch(BATCH_BYTES);
  const { encoding, markLength } = detectEncoding(source);
  source.pass(markLength);
  const limit = 1n << BigInt(curve.keyBits);
  for (let line = 0; await source.fetch(1); ) {
    await source.fetch(BATCH_BYTES);
    const text = encoding.decode(source.bytes);
    // A window with no line end is taken whole, and fails as a key.
    const end = (source.ended ? 0 : text.lastIndexOf('\n') + 1) || text.length;
    source.pass(Math.min(source.bytes.length, end * encoding.unit));
    const lines = text
      .slice(0, end)
      .replace(/\n$/, '')
      .split(/\r?\n|\r(?!$)/);
    const keys = new Uint32Array(lines.length * curve.keyWords);
    let at = 0;
    for (const entry of lines) {
      line++;
      if (entry.trim() === '') continue;
      let key = parseKey(entry.trim(), keyFormat);
      if (key === undefined || key >= limit) {
        const expected = `a ${keyFormat} key below 2^${curve.keyBits}`;
        throw source.fault(
          `line ${line}`,
          `got ${quote(encoding.readable(entry).trim())}, expected ${expected}`,
        );
      }
      for (let word = 0; word < curve.keyWords; word++, key >>= 32n)
        keys[at++] = Number(BigInt.asUintN(32, key));
    }
    yield keys.subarray(0, at);
  }
}

function printRows(values: ArrayLike<number>, dims: number, delimiter: string): Uint8Array {
  let text = '';
  for (let i = 0; i < values.length; i++) text += values[i] + ((i + 1) % dims === 0 ? '\n' : delimiter);
  return Buffer.from(text);
}

export async function decode(flags: Flags): Promise<void> {
  const file = requireFile(flags);
  const { bounds, fit, kernel, output } = flags;
  const { curve } = keyingOf(flags, dimsOf(flags), undefined, 'decode');
  const delimiter = flags.delimiter ?? DELIMITERS[extensionOf(output)] ?? ' ';
  checkExtension(output, 'text');
  checkOutput(output, file);
  await withInput(file, (input) =>
    withEngine(
      flags.backend,
      async (engine) => {
        let count = 0;
        async function* pieces(): AsyncGenerator<Uint8Array> {
          for await (const keys of readKeys(input.source('decoding'), curve, flags)) {
            const cells = await engine.decode(curve, keys, { kernel });
            count += cells.length / curve.dims;
            yield printRows(
              bounds ? cellCenters(curve, cells, { bounds, fit }) : cells,
              curve.dims,
              delimiter,
            );
          }
        }
        await writeOutput(output, pieces());
        summarize(flags, [
          `decoded ${counted(count, 'key')} with --bits ${curve.bits} to ${bounds ? 'positions' : 'cells'} in ${elapsed()}`,
          `backend: ${engine.info.description}`,
        ]);
      },
      flags,
    ),
  );
}
