// The file is read twice: streamed for its positions, then whole for its records. So the two are never in
// memory together.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { collectPositions } from '../../formats/read.js';
import type { NewColumn } from '../../formats/scan.js';
import type { Engine } from '../../node.js';
import { withEngine } from '../engine.js';
import { UsageError } from '../errors.js';
import { checkExtension, refuseLaz } from '../extensions.js';
import { type Flags, requireFile } from '../flags.js';
import { withInput } from '../input.js';
import { judge } from '../judge.js';
import { keyPrinter } from '../key-text.js';
import { type Keying, keyingFor, reproducingFlags } from '../keying.js';
import { checkOutput, isStdout, writeOutput } from '../output.js';
import { type Pass, startPass } from '../points.js';
import { showProgress } from '../progress.js';
import { staleIndexNotes } from '../sidecars.js';
import { Steps } from '../steps.js';
import { counted, elapsed, notesOf, qualityLines, summarize } from '../summary.js';

interface Sorted {
  keying: Keying;
  order: Uint32Array;
  column?: NewColumn;
  meanStep: number;
  backend: string;
}

/** Below this, what the collector leaves behind does not matter. */
const MANY_POINTS = 500_000;

/** Few enough points to stay in the first-level cache. */
const GROUP = 256;

/** Axis by axis, since in a short loop the cache misses overlap. */
function gather(
  positions: Float64Array,
  dims: number,
  order: Uint32Array,
  group: Float64Array,
): Float64Array {
  for (let axis = 0; axis < dims; axis++) {
    for (let i = 0; i < order.length; i++) group[i * dims + axis] = positions[order[i] * dims + axis];
  }
  return group.subarray(0, order.length * dims);
}

function meanStepAlong(positions: Float64Array, { dims, units }: Pass, order: Uint32Array): number {
  const steps = new Steps(dims, units);
  const group = new Float64Array(GROUP * dims);
  for (let done = 0; done < order.length; done += GROUP) {
    steps.add(gather(positions, dims, order.subarray(done, done + GROUP), group));
    showProgress('measuring', done, order.length);
  }
  return steps.mean;
}

async function sortPoints(engine: Engine, pass: Pass, flags: Flags): Promise<Sorted> {
  const positions = await collectPositions(pass);
  const keying = keyingFor(flags, pass);
  const { order, keys } = await engine.sort(keying.curve, positions, {
    ...keying.options,
    onProgress: (done, total) => showProgress('sorting', done, total),
  });
  const { keyColumn: name, keyFormat } = flags;
  return {
    keying,
    order,
    column: name === undefined ? undefined : { name, value: keyPrinter(keying.curve, keys, keyFormat) },
    meanStep: meanStepAlong(positions, pass, order),
    backend: engine.info.description,
  };
}

/** JavaScript cannot free an array, and the collector would not do so before the next large one is filled. */
function collectGarbage(): void {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('globalThis.gc');
  // The second run waits for the first to release what it found.
  collect?.();
  collect?.();
}

function* withProgress(pieces: Iterable<Uint8Array>, total: number | undefined): Generator<Uint8Array> {
  let done = 0;
  for (const piece of pieces) {
    yield piece;
    done += piece.length;
    showProgress('writing', done, total);
  }
}

export async function sort(flags: Flags): Promise<void> {
  const file = requireFile(flags);
  const { output, keyColumn, keyFormat } = flags;
  if (output === undefined) throw new UsageError('sort needs -o OUT; - stands for stdout');
  if (keyFormat === 'hex' && keyColumn === undefined)
    throw new UsageError('sort writes keys only with --key-column');
  refuseLaz(output);
  checkOutput(output);
  await withInput(file, async (input) => {
    await input.hold();
    const pass = await startPass(input, flags, 'reading', true);
    const { format, survey } = pass;
    checkExtension(output, format === 'laz' ? 'las' : format);
    const { keying, order, column, meanStep, backend } = await withEngine(flags.backend, (engine) =>
      sortPoints(engine, pass, flags),
    );
    if (order.length >= MANY_POINTS) collectGarbage();
    const bytes = await input.bytes();
    const size = format === 'laz' || column ? undefined : bytes.length;
    await writeOutput(output, withProgress(pass.rewrite(bytes, order, column), size));
    const target = `${isStdout(output) ? 'stdout' : output}${format === 'laz' ? ' as LAS' : ''}`;
    const verdict = judge(flags, pass, keying);
    summarize(
      flags,
      [
        `sorted ${counted(survey.count, 'point')} by ${pass.axes.join(', ')} into ${target} in ${elapsed()}`,
        `backend: ${backend}`,
        ...qualityLines(pass, meanStep, verdict),
        `same keys: ${reproducingFlags(flags, keying)}`,
      ],
      [...notesOf(pass), ...verdict.notes, ...staleIndexNotes(output)],
    );
  });
}
