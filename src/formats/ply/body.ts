// The walk over records of any length, shared by the ASCII and the binary encoding.
import { Spans } from '../growing.js';
import { BATCH_POINTS, type Batch } from '../scan.js';
import { type Source, WINDOW_BYTES } from '../source.js';
import type { Element } from './header.js';

/** One record takes at most this much: a whole mesh can be a single strip. */
const MAX_RECORD_BYTES = 2 ** 30;

/** An element, and where it was found to stand in the file. */
export class Section {
  start = 0;
  end = 0;
  /** Of vertices: each record. Of other elements: the values of each reference property of each record. */
  readonly spans = new Spans();

  /** `columns` are the properties to read as coordinates. */
  constructor(
    readonly element: Element,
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
  parse(element: Element, at: number, values: Float64Array, references?: Spans): number;
  truncated(element: Element, done: number): Error;
}

export async function* walkRecords(
  source: Source,
  parser: RecordParser,
  { element, columns, spans }: Section,
  keepSpans: boolean,
): AsyncGenerator<Batch> {
  const dims = columns.length;
  const step = Math.min(BATCH_POINTS, element.count);
  const values = new Float64Array(element.properties.length);
  const positions = new Float64Array(step * dims);
  const places = new Float64Array(step);
  const rows = new Uint32Array(2 * step);
  const references = keepSpans && dims === 0 ? spans : undefined;

  function parseWindow(most: number): number {
    let at = 0;
    let count = 0;
    for (; count < most; count++) {
      const known = spans.length;
      const end = parser.parse(element, at, values, references);
      if (end < 0) {
        spans.length = known;
        break;
      }
      for (let axis = 0; axis < dims; axis++) positions[count * dims + axis] = values[columns[axis]];
      places[count] = parser.place;
      rows[2 * count] = parser.start;
      rows[2 * count + 1] = end;
      if (keepSpans && dims > 0) spans.add(source.offset + parser.start, source.offset + end);
      at = end;
    }
    source.pass(at);
    return count;
  }

  for (let done = 0, window = WINDOW_BYTES; done < element.count; ) {
    await source.fetch(window);
    const { bytes, offset } = source;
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
      };
    }
  }
}
