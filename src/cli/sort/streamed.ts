// A merge sort, for a file of any size in which only the points move. It is the fast way in memory too: a run is
// sorted in the cache and a merge reads in order, where reordering a whole file would miss the cache at each point.
import type { NewColumn } from '../../formats/scan.js';
import { WINDOW_BYTES } from '../../formats/source.js';
import type { RecordStorage, RowStorage } from '../../formats/storage.js';
import { encodeSync } from '../../node.js';
import { keyPrinter } from '../key-text.js';
import { keyingFor } from '../keying.js';
import { sharesOf } from '../memory.js';
import { Steps } from '../steps.js';
import type { Store } from '../store.js';
import { joinRows, Outline, readParts } from './assemble.js';
import { type Entries, recordCodec, roomFor, rowCodec } from './entries.js';
import type { SortedFile, SortJob } from './job.js';
import { mergeRuns } from './merge.js';
import { Runs, runBytesWithin } from './runs.js';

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

  const runs = new Runs(input, store, codec, runBytesWithin(shares.run, codec, input.size));
  const outline = new Outline(store);
  for await (const batch of pass.batches) {
    await runs.add(batch);
    if (batch.stored) await outline.add(batch.stored);
  }
  const keying = keyingFor(flags, pass);
  const { curve, options } = keying;
  const keysOf = (positions: Float64Array): NewColumn | undefined =>
    name === undefined
      ? undefined
      : { name, value: keyPrinter(curve, encodeSync(curve, positions, options), keyFormat) };
  // Rows that can take no column are refused before a byte is written.
  if (storage.kind === 'rows') storage.style(keysOf(new Float64Array(0)));
  const merged = await mergeRuns(await runs.sort(engine, keying), codec, keying, store, shares.merge);

  const steps = new Steps(pass.dims, pass.units);
  function* blocks(): Generator<Entries> {
    const room = roomFor(codec, Math.ceil(WINDOW_BYTES / codec.least));
    for (let rest of merged) {
      while (rest.length > 0) {
        const block = codec.decode(rest, room);
        rest = rest.subarray(block.bytes.length);
        steps.add(block.positions);
        yield block;
      }
    }
  }

  async function* pieces(): AsyncGenerator<Uint8Array> {
    const unpacked = storage.kind === 'records' ? storage.frame?.() : undefined;
    const [before, after] = unpacked ?? outline.frame(input.size, head?.length);
    yield* widened;
    yield* readParts(input, before);
    if (storage.kind === 'records') for (const { bytes } of blocks()) yield bytes;
    else if (runs.last) {
      yield* joinRows(input, outline, {
        blocks: blocks(),
        skip: codec.least,
        lastRow: runs.last.subarray(codec.least),
        styleOf: ({ positions }) => storage.style(keysOf(positions)),
      });
    }
    yield* readParts(input, after);
    await input.finish();
  }
  return { keying, pieces: pieces(), steps };
}
