import type { Engine } from '../../node.js';
import { withEngine } from '../engine.js';
import { checkExtension } from '../extensions.js';
import { type Flags, requireFile } from '../flags.js';
import { withInput } from '../input.js';
import { judge } from '../judge.js';
import { keyPrinter } from '../key-text.js';
import { type Keying, keyingFor, reproducingFlags } from '../keying.js';
import { checkOutput, writeOutput } from '../output.js';
import { type Pass, startPass, surveyPoints } from '../points.js';
import { counted, elapsed, notesOf, summarize } from '../summary.js';

/** Lines are joined a few at a time, so that they die young. */
const LINES_A_PIECE = 4096;

function* keyLines(count: number, value: (index: number) => string): Generator<Uint8Array> {
  for (let done = 0; done < count; done += LINES_A_PIECE) {
    let text = '';
    for (let i = done; i < Math.min(count, done + LINES_A_PIECE); i++) text += `${value(i)}\n`;
    yield Buffer.from(text, 'latin1');
  }
}

async function* encodeBatches(
  engine: Engine,
  pass: Pass,
  { curve, options }: Keying,
  flags: Flags,
): AsyncGenerator<Uint8Array> {
  for await (const { positions, append } of pass.batches) {
    const value = keyPrinter(curve, await engine.encode(curve, positions, options), flags.keyFormat);
    if (append && flags.keyColumn !== undefined) yield* append({ name: flags.keyColumn, value });
    else yield* keyLines(positions.length / curve.dims, value);
  }
}

export async function encode(flags: Flags): Promise<void> {
  const file = requireFile(flags);
  checkExtension(flags.output, 'text');
  checkOutput(flags.output);
  await withInput(file, (input) =>
    withEngine(flags.backend, async (engine) => {
      const needsBounds = !flags.bounds && !flags.cells;
      if (needsBounds) await input.hold();
      const surveyed = needsBounds ? await surveyPoints(input, flags) : undefined;
      const pass = await startPass(input, flags, 'encoding');
      const keying = keyingFor(flags, surveyed ?? pass);
      async function* pieces(): AsyncGenerator<Uint8Array> {
        yield* encodeBatches(engine, pass, keying, flags);
        await input.finish();
      }
      await writeOutput(flags.output, pieces());
      summarize(
        flags,
        [
          `encoded ${counted(pass.survey.count, 'point')} by ${pass.axes.join(', ')} as ${keying.curve.keyBits}-bit keys in ${elapsed()}`,
          `backend: ${engine.info.description}`,
          `same keys: ${reproducingFlags(flags, keying)}`,
        ],
        [...notesOf(pass), ...judge(flags, pass, keying).notes],
      );
    }),
  );
}
