import type { AttributeValue } from '../../formats/scan.js';
import { quoteField } from '../../formats/text/append.js';
import type { Engine } from '../../node.js';
import { withEngine } from '../engine.js';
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

function csvField(value: AttributeValue): string | number {
  if (typeof value === 'number') return value;
  return typeof value === 'string' ? quoteField(value, ',') : Buffer.from(value).toString('hex');
}

async function* encodeBatches(
  input: Input,
  engine: Engine,
  pass: Pass,
  { curve, options }: Keying,
  { keyFormat, rows }: Flags,
): AsyncGenerator<Uint8Array> {
  const { attributes, keyColumn } = pass;
  if (rows)
    yield* lines(1, () => [...attributes.map(({ name }) => name), keyColumn ?? ''].map(csvField).join());
  for await (const { positions, reader, append } of pass.batches) {
    const count = positions.length / curve.dims;
    const value = keyPrinter(curve, await engine.encode(curve, positions, options), keyFormat);
    if (rows) {
      const readers = attributes.map((_, attribute) => reader(attribute));
      yield* lines(count, (i) => `${readers.map((read) => csvField(read(i))).join()},${value(i)}`);
    } else if (append && keyColumn !== undefined) yield* append(value);
    else yield* lines(count, value);
  }
  await input.finish();
}

async function encodeInput(input: Input, flags: Flags, store: Store, engine: Engine): Promise<void> {
  const needsBounds = !flags.bounds && !flags.cells;
  if (needsBounds) await input.hold(store);
  const surveyed = needsBounds ? await surveyPoints(input, flags) : undefined;
  const pass = await startPass(input, flags, 'encoding');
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
  await withStore(flags, checkOutput(flags.output, file), (store) =>
    withInput(file, (input) =>
      withEngine(flags.backend, (engine) => encodeInput(input, flags, store, engine), flags),
    ),
  );
}
