import { quote } from '../../formats/error.js';
import type { Table } from '../../formats/scan.js';
import type { Engine } from '../../node.js';
import { withEngine } from '../engine.js';
import { UsageError } from '../errors.js';
import { checkExtension } from '../extensions.js';
import { type Flags, requireFile } from '../flags.js';
import { type Input, withInput } from '../input.js';
import { judge } from '../judge.js';
import { keyPrinter } from '../key-text.js';
import { type Keying, keyingFor, reproducingFlags } from '../keying.js';
import { checkOutput, writeOutput } from '../output.js';
import { type Pass, startPass, surveyPoints } from '../points.js';
import { type Store, withStore } from '../store.js';
import { counted, decodingNotes, elapsed, notesOf, summarize } from '../summary.js';

/** Lines are joined a few at a time, so that they die young. */
const PIECE_LENGTH = 2 ** 16;

function* lines(count: number, line: (index: number) => string): Generator<Uint8Array> {
  for (let i = 0; i < count; ) {
    let text = '';
    while (i < count && text.length < PIECE_LENGTH) text += `${line(i++)}\n`;
    yield Buffer.from(text);
  }
}

function csvLine(fields: (string | number)[]): string {
  const quoted = (field: string | number): string | number =>
    typeof field === 'string' && /[",\r\n]/.test(field) ? `"${field.replaceAll('"', '""')}"` : field;
  return fields.map(quoted).join();
}

/** What `--rows` prints, with the key's column. */
function keyedTable(input: Input, { table, format }: Pass, key: string = 'key'): Table {
  if (!table) {
    throw new UsageError(
      `--rows is for LAS, LAZ and text files, and ${input.name} is ${format.toUpperCase()}`,
    );
  }
  if (table.names.some((name) => name.toLowerCase() === key.toLowerCase())) {
    throw new Error(
      `${input.name}: it already has a column named ${quote(key)}; give another with --key-column`,
    );
  }
  return { ...table, names: [...table.names, key] };
}

async function* encodeBatches(
  input: Input,
  engine: Engine,
  pass: Pass,
  { curve, options }: Keying,
  { keyColumn, keyFormat, rows }: Flags,
): AsyncGenerator<Uint8Array> {
  const table = rows ? keyedTable(input, pass, keyColumn) : undefined;
  if (table) yield* lines(1, () => csvLine(table.names));
  for await (const { positions, stored, append } of pass.batches) {
    const count = positions.length / curve.dims;
    const value = keyPrinter(curve, await engine.encode(curve, positions, options), keyFormat);
    const fieldsOf = stored && table?.rowsOf(stored, positions);
    if (fieldsOf) yield* lines(count, (i) => `${csvLine(fieldsOf(i))},${value(i)}`);
    else if (append && !table && keyColumn !== undefined) yield* append({ name: keyColumn, value });
    else yield* lines(count, value);
  }
  await input.finish();
}

async function encodeInput(input: Input, flags: Flags, store: Store, engine: Engine): Promise<void> {
  // With `--rows` the key is not appended to the file's own text, so the file need not be text.
  const reading = flags.rows ? { ...flags, keyColumn: undefined } : flags;
  const needsBounds = !flags.bounds && !flags.cells;
  if (needsBounds) await input.hold(store);
  const surveyed = needsBounds ? await surveyPoints(input, reading) : undefined;
  const pass = await startPass(input, reading, 'encoding');
  const keying = keyingFor(flags, surveyed ?? pass);
  await writeOutput(flags.output, encodeBatches(input, engine, pass, keying, flags));
  const verdict = judge(flags, pass, keying);
  summarize(
    flags,
    [
      `encoded ${counted(pass.survey.count, 'point')} by ${pass.axes.join(', ')} as ${keying.curve.keyBits}-bit keys in ${elapsed()}`,
      `backend: ${engine.info.description}`,
      ...verdict.advice,
      `same keys: ${reproducingFlags(flags, keying)}`,
    ],
    [...notesOf(pass), ...verdict.notes, ...decodingNotes(flags, keying)],
  );
}

export async function encode(flags: Flags): Promise<void> {
  const file = requireFile(flags);
  checkExtension(flags.output, 'text');
  await withStore(flags, checkOutput(flags.output), (store) =>
    withInput(file, (input) =>
      withEngine(flags.backend, (engine) => encodeInput(input, flags, store, engine), flags),
    ),
  );
}
