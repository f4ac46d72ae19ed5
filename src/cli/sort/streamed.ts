// A merge sort, for a file of any size in which only the points move. It is the fast way in memory too: a run is
// sorted in the cache and a merge reads in order, where reordering a whole file would miss the cache at each point.
import type { NewColumn } from '../../formats/scan.js';
import type { RecordStorage, RowStorage } from '../../formats/storage.js';
import { encodeSync } from '../../node.js';
import { keyPrinter } from '../key-text.js';
import { keyingFor } from '../keying.js';
import { limitGarbage, sharesOf } from '../memory.js';
import { writeOutput } from '../output.js';
import { Steps } from '../steps.js';
import type { Store } from '../store.js';
import { type Block, joinRows, Outline, readParts } from './assemble.js';
import { scratchOf } from './block-sorter.js';
import { recordCodec, rowCodec } from './entries.js';
import type { SortedFile, SortJob } from './job.js';
import { mergeRuns } from './merge.js';
import { SortQueue } from './queue.js';
import { Runs, runBytesWithin } from './runs.js';

const MANY_RUNS = 8;

export async function sortStreamed(
  { input, flags, engine, pass }: SortJob,
  storage: RecordStorage | RowStorage,
  store: Store,
): Promise<SortedFile> {
  const { keyColumn: name, keyFormat } = flags;
  const shares = sharesOf(flags);
  const codec = storage.kind === 'records' ? recordCodec(storage.layout, pass.screen) : rowCodec(pass.dims);
  // Now, so that a name that is taken is refused before the long read.
  const head = storage.kind === 'rows' && name !== undefined ? storage.head : undefined;
  const widened = head?.widened({ name: name as string, value: String }) ?? [];

  // A guess for rows, whose entries are longer than they are.
  const allBytes = codec.layout ? (pass.claimed ?? 0) * codec.least : 2 * input.size;
  const runs = new Runs(input, store, codec, runBytesWithin(shares.run / shares.threads, codec, allBytes));
  const outline = new Outline(store);
  for await (const batch of pass.batches) {
    limitGarbage();
    await runs.add(batch);
    if (batch.stored) await outline.add(batch.stored);
  }
  await runs.cut();
  const keying = keyingFor(flags, pass);
  const { curve, options } = keying;
  const keysOf = (positions: Float64Array): NewColumn | undefined =>
    name === undefined
      ? undefined
      : { name, value: keyPrinter(curve, encodeSync(curve, positions, options), keyFormat) };
  // Rows that can take no column are refused before a byte is written.
  if (storage.kind === 'rows') storage.style(keysOf(new Float64Array(0)));
  // A worker has no way to screen cells, and is not worth starting for a few runs.
  const isShared = engine.backend === 'cpu' && !flags.cells && runs.count >= MANY_RUNS;
  const queue = new SortQueue(engine, isShared, codec, keying);
  const steps = new Steps(pass.dims, pass.units);

  async function* measured(merged: AsyncIterable<Uint8Array>): AsyncGenerator<Block> {
    const [starts, room] = [scratchOf<Uint32Array>(Uint32Array), scratchOf<Float64Array>(Float64Array)];
    for await (const bytes of merged) {
      const entries = codec.split(bytes, starts(Math.floor(bytes.length / codec.least) + 1));
      const positions = codec.positionsOf(entries, room((entries.starts.length - 1) * codec.dims));
      steps.add(positions);
      limitGarbage();
      yield { ...entries, positions };
    }
  }

  async function* pieces(blocks: AsyncIterable<Block>): AsyncGenerator<Uint8Array> {
    const unpacked = storage.kind === 'records' ? storage.frame?.() : undefined;
    const [before, after] = unpacked ?? outline.frame(input.size, head?.length);
    yield* widened;
    yield* readParts(input, before);
    if (storage.kind === 'records') for await (const { bytes } of blocks) yield bytes;
    else if (runs.last) {
      yield* joinRows(input, outline, {
        blocks,
        skip: codec.least,
        lastRow: runs.last.subarray(codec.least),
        styleOf: ({ positions }) => storage.style(keysOf(positions)),
      });
    }
    yield* readParts(input, after);
    await input.finish();
  }

  const merged = await mergeRuns(await runs.sort(queue), queue, store, shares.merge);
  await writeOutput(flags.output, pieces(measured(merged)));
  return { keying, steps };
}
