// The walk over records of any length, shared by the ASCII and the binary encoding.
import { Growing, Spans } from '../growing.js';
import { BATCH_POINTS, type PointBatch, type ScanOptions } from '../scan.js';
import { type Source, WINDOW_BYTES } from '../source.js';
import type { PlyElement } from './header.js';

/** One record takes at most this much: a whole mesh can be a single strip. */
const MAX_RECORD_BYTES = 2 ** 30;

/** An element, and where it was found to stand in the file. */
export class Section {
  start = 0;
  end = 0;
  /** The values of each reference property of each record, for a file that is held. */
  readonly references = new Spans();

  /** `columns` are the properties to read as coordinates. */
  constructor(
    readonly element: PlyElement,
    readonly columns: number[],
  ) {}
}

export interface RecordParser {
  /** Of the record parsed last: where it starts in the window, and its line or its byte in the file. */
  start: number;
  place: number;
  readonly unit: 'line' | 'byte';
  /**
   * Parses the record at `at` in the source's window, puts each scalar in `values`, and adds the span of each
   * reference to `references`. Returns where the record ends, or -1 if the window stops short of that.
   */
  parse(element: PlyElement, at: number, values: Float64Array, references?: Spans): number;
  truncated(element: PlyElement, done: number): Error;
}

/** The properties that are attributes: all but lists. */
export function scalarColumns({ properties }: PlyElement): number[] {
  return properties.flatMap(({ lengthType }, column) => (lengthType ? [] : column));
}

export async function* walkRecords(
  source: Source,
  parser: RecordParser,
  { element, columns, references }: Section,
  { held, withAttributes }: ScanOptions = {},
): AsyncGenerator<PointBatch> {
  const dims = columns.length;
  const step = Math.min(BATCH_POINTS, element.count);
  const values = new Float64Array(element.properties.length);
  const positions = new Float64Array(step * dims);
  const places = new Float64Array(step);
  const rows = new Uint32Array(2 * step);
  const kept = held && dims === 0 ? references : undefined;
  const table = withAttributes && dims > 0 ? new Growing<Float64Array>(Float64Array) : undefined;
  const attributes = scalarColumns(element);

  function parseWindow(most: number): number {
    let at = 0;
    let count = 0;
    for (; count < most; count++) {
      const known = references.length;
      const end = parser.parse(element, at, values, kept);
      if (end < 0) {
        references.length = known;
        break;
      }
      for (let axis = 0; axis < dims; axis++) positions[count * dims + axis] = values[columns[axis]];
      places[count] = parser.place;
      rows[2 * count] = parser.start;
      rows[2 * count + 1] = end;
      table?.append(values);
      at = end;
    }
    source.pass(at);
    return count;
  }

  for (let done = 0, window = WINDOW_BYTES; done < element.count; ) {
    await source.fetch(window);
    const { bytes, offset } = source;
    if (table) table.length = 0;
    const count = parseWindow(Math.min(step, element.count - done));
    done += count;
    if (count === 0) {
      if (source.ended) throw parser.truncated(element, done);
      window *= 2;
      if (window > MAX_RECORD_BYTES)
        throw source.fault(`byte ${source.offset}`, 'a record is longer than 1 GiB');
    } else if (dims > 0) {
      yield {
        positions: positions.subarray(0, count * dims),
        stored: { bytes, offset, spans: rows.subarray(0, 2 * count) },
        place: (index) => `${parser.unit} ${places[index]}`,
        reader(attribute) {
          const all = table?.view() ?? [];
          return (index) => all[index * values.length + attributes[attribute]];
        },
      };
    }
  }
}
