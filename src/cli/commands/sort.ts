import type { Engine } from '../../node.js';
import { withEngine } from '../engine.js';
import { UsageError } from '../errors.js';
import { checkExtension, refuseLaz } from '../extensions.js';
import { type Flags, requireFile } from '../flags.js';
import { type Input, withInput } from '../input.js';
import { judge } from '../judge.js';
import { reproducingFlags } from '../keying.js';
import { showSize } from '../memory.js';
import { checkOutput, isStdout } from '../output.js';
import { startPass } from '../points.js';
import { staleIndexNotes } from '../sidecars.js';
import { sortStreamed } from '../sort/streamed.js';
import { checkRoom, sortWhole } from '../sort/whole.js';
import { type Store, withStore } from '../store.js';
import { counted, decodingNotes, elapsed, notesOf, qualityLines, summarize } from '../summary.js';

function orderLine({ chunk, within }: Flags): string {
  const runs = chunk ? `, in runs of ${counted(chunk, 'point')}` : '';
  return `order: adaptive${runs}${within === 'input' ? ' that keep their input order' : ''}`;
}

async function sortInput(input: Input, output: string, flags: Flags, store: Store): Promise<void> {
  await input.hold(store);
  const header = await startPass(input, flags, 'reading');
  const { format, storage } = header;
  checkExtension(output, format === 'laz' ? 'las' : format);
  const streamed = !storage.mesh && !flags.adaptive;
  storage.mesh?.check();
  if (!streamed) checkRoom(input, flags, header, header.claimed ?? 0);
  const pass = streamed ? header : await startPass(input, flags, 'reading', true);
  const run = async (engine: Engine): Promise<void> => {
    const job = { input, flags, engine, pass };
    const { keying, steps } = await (streamed ? sortStreamed(job, store) : sortWhole(job));
    const target = `${isStdout(output) ? 'stdout' : output}${format === 'laz' ? ' as LAS' : ''}`;
    const verdict = judge(flags, pass, keying);
    summarize(
      flags,
      [
        `sorted ${counted(pass.survey.count, 'point')} by ${pass.axes.join(', ')} into ${target} in ${elapsed()}`,
        `backend: ${engine.info.description}`,
        ...(store.spilled > 0 ? [`spilled: ${showSize(store.spilled)} in ${store.folder}`] : []),
        ...qualityLines(pass, steps.mean, verdict),
        keying ? `same keys: ${reproducingFlags(flags, keying)}` : orderLine(flags),
      ],
      [
        ...notesOf(pass, flags.adaptive),
        ...verdict.notes,
        ...(keying && flags.keyColumn ? decodingNotes(flags, keying) : []),
        ...staleIndexNotes(output),
      ],
    );
  };
  await withEngine(flags.backend, run, flags);
}

export async function sort(flags: Flags): Promise<void> {
  const file = requireFile(flags);
  const { output, keyColumn, keyFormat } = flags;
  if (output === undefined) throw new UsageError('sort needs -o OUT; - stands for stdout');
  if (keyFormat === 'hex' && keyColumn === undefined)
    throw new UsageError('sort writes keys only with --key-column');
  refuseLaz(output);
  const folder = checkOutput(output, file);
  await withStore(flags, folder, (store) =>
    withInput(file, (input) => sortInput(input, output, flags, store)),
  );
}
