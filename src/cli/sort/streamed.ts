// A merge sort, for a file of any size in which only the points move. It is the fast way in memory too: a run is
// sorted in the cache and a merge reads in order, where reordering a whole file would miss the cache at each point.
import { GAP_NUMBERS, Outline, Rewriter } from '../../formats/rewrite.js';
import { encodeSync } from '../../node.js';
import { keyPrinter } from '../key-text.js';
import { keyingFor } from '../keying.js';
import { limitGarbage, sharesOf } from '../memory.js';
import { writeOutput } from '../output.js';
import { StepMeter } from '../steps.js';
import { Spool, type Store } from '../store.js';
import { scratchOf } from './block-sorter.js';
import { type Entries, recordCodec, rowCodec } from './entries.js';
import type { FileSort, SortedFile } from './job.js';
import { mergeRuns } from './merge.js';
import { SortQueue } from './queue.js';
import { Runs, runBytesWithin } from './runs.js';

const MANY_RUNS = 8;
const GAPS_A_READ = 4096;

function* readGaps(spool: Spool): Generator<Float64Array> {
  const numbers = new Float64Array(GAP_NUMBERS * GAPS_A_READ);
  for (let at = 0; at < spool.length; at += numbers.byteLength) {
    yield numbers.subarray(0, spool.read(new Uint8Array(numbers.buffer), at).length / 8);
  }
}

/** Where the row of each entry starts and ends. `skip` bytes precede it. */
function rowSpans({ starts }: Entries, skip: number, spans: Uint32Array): Uint32Array {
  for (let i = 0; i < starts.length - 1; i++) {
    spans[2 * i] = starts[i] + skip;
    spans[2 * i + 1] = starts[i + 1];
  }
  return spans;
}

export async function sortStreamed(
  { input, flags, engine, pass }: FileSort,
  store: Store,
): Promise<SortedFile> {
  const { storage } = pass;
  const shares = sharesOf(flags);
  const codec = storage.layout ? recordCodec(storage.layout, pass.screen) : rowCodec(pass.dims);

  // A guess for rows, whose entries are longer than they are.
  const allBytes = codec.layout ? (pass.claimed ?? 0) * codec.least : 2 * input.size;
  const runs = new Runs(input, store, codec, runBytesWithin(shares.run / shares.threads, codec, allBytes));
  const outline = new Outline();
  const gaps = new Spool(store);
  for await (const batch of pass.batches) {
    limitGarbage();
    await runs.add(batch);
    if (batch.stored) await gaps.append(new Uint8Array(outline.add(batch.stored).buffer));
  }
  await runs.cut();
  const keying = keyingFor(flags, pass);
  const { curve, options } = keying;
  const keysOf = (positions: Float64Array): ((row: number) => string) | undefined =>
    flags.keyColumn === undefined
      ? undefined
      : keyPrinter(curve, encodeSync(curve, positions, options), flags.keyFormat);
  // A worker has no way to screen cells, and is not worth starting for a few runs.
  const isShared = engine.backend === 'cpu' && !flags.cells && runs.count >= MANY_RUNS;
  const queue = new SortQueue(engine, isShared, codec, keying);
  const steps = new StepMeter(pass.dims, pass.units);

  async function* pieces(merged: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    const rewriter = new Rewriter(input, storage, outline, {
      edits: storage.edits(),
      gaps: readGaps(gaps),
      rowCount: outline.rowCount,
      lastRow: runs.last?.subarray(codec.least),
    });
    const [starts, spans] = [scratchOf<Uint32Array>(Uint32Array), scratchOf<Uint32Array>(Uint32Array)];
    const room = scratchOf<Float64Array>(Float64Array);
    yield* rewriter.head();
    for await (const bytes of merged) {
      const entries = codec.split(bytes, starts(Math.floor(bytes.length / codec.least) + 1));
      const count = entries.starts.length - 1;
      const positions = codec.positionsOf(entries, room(count * codec.dims));
      steps.add(positions);
      limitGarbage();
      const rows = storage.layout ? undefined : rowSpans(entries, codec.least, spans(2 * count));
      yield* rewriter.points({ bytes: entries.bytes, spans: rows }, keysOf(positions));
    }
    yield* rewriter.tail();
    await input.finish();
  }

  const merged = await mergeRuns(await runs.sort(queue), queue, store, shares.merge);
  await writeOutput(flags.output, pieces(merged));
  return { keying, steps };
}
