// A file that is read once for its positions, and then rewritten from memory.
import { Growing } from './growing.js';
import { gatherRecords } from './records.js';
import { Outline, Rewriter } from './rewrite.js';
import { BATCH_POINTS, type PointBatch, type Scan } from './scan.js';
import type { PointStorage, StoredPoints } from './storage.js';

function* gatherRows(bytes: Uint8Array, spans: Uint32Array, indices: Uint32Array): Generator<StoredPoints> {
  const picked = new Uint32Array(2 * Math.min(BATCH_POINTS, indices.length));
  for (let done = 0; done < indices.length; done += BATCH_POINTS) {
    const count = Math.min(BATCH_POINTS, indices.length - done);
    for (let i = 0; i < count; i++) {
      picked[2 * i] = spans[2 * indices[done + i]];
      picked[2 * i + 1] = spans[2 * indices[done + i] + 1];
    }
    yield { bytes, spans: picked.subarray(0, 2 * count) };
  }
}

/** The scan must have been opened with the option `held`. */
export class HeldFile {
  private readonly storage: PointStorage;
  private readonly outline = new Outline();
  private readonly gaps: Float64Array[] = [];
  private readonly spans = new Growing<Uint32Array>(Uint32Array);
  private readonly unpacked: Growing<Uint8Array>;

  constructor({ storage, claimed = 0 }: Scan) {
    this.storage = storage;
    // Compressed size says little about the count, so memory is taken only as points arrive.
    this.unpacked = new Growing<Uint8Array>(Uint8Array, 0, claimed * (storage.layout?.length ?? 0));
  }

  add({ stored }: PointBatch): void {
    if (!stored) return;
    const { bytes, offset, spans } = stored;
    this.gaps.push(this.outline.add(stored));
    if (offset === undefined) this.unpacked.append(bytes);
    else if (spans) this.spans.append(spans.map((at) => at + offset));
  }

  /** The file, given again as `bytes`, with point `indices[i]` in place `i`. Views of `bytes` stay valid; other pieces do not. */
  *rewrite(bytes: Uint8Array, indices: Uint32Array, isSubset: boolean = false): Generator<Uint8Array> {
    const { storage, outline } = this;
    const { layout, packedStart } = storage;
    const spans = this.spans.view();
    const records =
      packedStart === undefined ? bytes.subarray(outline.start, outline.end) : this.unpacked.view();
    const last = indices.at(-1);
    const original = {
      size: bytes.length,
      window: (start: number, end: number) => bytes.subarray(start, end),
    };
    const rewriter = new Rewriter(original, storage, outline, {
      edits: storage.edits({ bytes, records, indices, isSubset }),
      gaps: isSubset ? [] : this.gaps,
      rowCount: indices.length,
      lastRow:
        layout || last === undefined ? undefined : bytes.subarray(spans[2 * last], spans[2 * last + 1]),
    });
    yield* rewriter.head();
    const batches = layout
      ? gatherRecords(records, layout.length, indices)
      : gatherRows(bytes, spans, indices);
    for (const batch of batches) yield* rewriter.points(batch);
    yield* rewriter.tail();
  }
}
