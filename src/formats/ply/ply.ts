import { invertOrder } from '../../order/reorder.js';
import { pickColumns } from '../columns.js';
import { plural, quote } from '../error.js';
import { unitsOfNames } from '../names.js';
import { recordBatches, reorderRecords } from '../records.js';
import { reorderRows } from '../rows.js';
import type { Batch, Scan, ScanOptions } from '../scan.js';
import { type Source, WINDOW_BYTES } from '../source.js';
import { BYTES } from '../text/encoding.js';
import { AsciiParser, SPACE } from './ascii.js';
import { BinaryParser, fixedLayout, leastLength } from './binary.js';
import { Section, walkRecords } from './body.js';
import { checkReorder, isCamera, orderNotes, readCamera, refuseCompressed } from './elements.js';
import { type PlyHeader, promisedRecords, readHeader } from './header.js';
import { renumberSection } from './renumber.js';
import { storageOf } from './storage.js';

/** Refuses counts that the file is too small for, whatever its lists and numbers hold. */
function checkCounts(source: Source, { isAscii, elements }: PlyHeader): void {
  // An ASCII value takes a digit and a space, but for the very last.
  let end = source.offset - (isAscii ? 1 : 0);
  for (const element of elements) {
    end += element.count * (isAscii ? 2 * element.properties.length : leastLength(element.properties));
    source.expect(end, promisedRecords(element));
  }
}

/** Passes the rest of the file, and returns its length if it is more than white space. */
async function spareBytes(source: Source): Promise<number> {
  const start = source.offset;
  let isBlank = true;
  do {
    await source.fetch(WINDOW_BYTES);
    isBlank &&= source.bytes.every((byte) => byte <= SPACE);
    source.pass(source.bytes.length);
  } while (!source.ended);
  return isBlank ? 0 : source.offset - start;
}

export async function openPly(source: Source, options: ScanOptions): Promise<Scan> {
  const header = await readHeader(source);
  refuseCompressed(source, header);
  const { vertex, elements, isAscii } = header;
  const names = vertex.properties.map(({ name }) => name);
  const columns = pickColumns(source, `line ${vertex.line}`, names, options.columns);
  const list = columns.find((column) => vertex.properties[column].lengthType);
  if (list !== undefined)
    throw source.fault(`line ${vertex.line}`, `${quote(names[list])} is a list, not a coordinate`);
  checkCounts(source, header);
  const sections = elements.map((element) => new Section(element, element === vertex ? columns : []));
  const axes = columns.map((column) => names[column]);
  const notes = orderNotes(header);

  async function* batches(): AsyncGenerator<Batch> {
    const parser = new (isAscii ? AsciiParser : BinaryParser)(source, header);
    for (const section of sections) {
      const { element } = section;
      const layout = fixedLayout(header, section);
      section.start = source.offset;
      if (isCamera(element)) notes.push(...(await readCamera(source, parser, element, vertex)));
      else if (!layout) yield* walkRecords(source, parser, section, options.rewrite === true);
      else if (element === vertex)
        yield* recordBatches(source, layout, element.count, promisedRecords(element));
      else if (!(await source.skipTo(section.start + element.count * layout.length)))
        throw parser.truncated(element, 0);
      section.end = source.offset;
    }
    const spare = await spareBytes(source);
    if (spare > 0)
      notes.push(`${plural(spare, 'byte')} past the records that its header claims: kept, but not read`);
  }

  function reorderVertices(bytes: Uint8Array, section: Section, order: Uint32Array): Iterable<Uint8Array> {
    const records = bytes.subarray(section.start, section.end);
    const layout = fixedLayout(header, section);
    if (layout) return reorderRecords(records, layout.length, order);
    const spans = section.spans.view().map((at) => at - section.start);
    return reorderRows(records, spans, order, isAscii ? BYTES.lines(header.lineEnd) : {});
  }

  return {
    format: 'ply',
    axes,
    units: unitsOfNames(axes),
    count: source.size === undefined || isAscii ? undefined : vertex.count,
    notes,
    batches: batches(),
    claimed: vertex.count,
    storage: storageOf(source, header, sections[elements.indexOf(vertex)]),
    *rewrite(bytes, order) {
      checkReorder(source, header);
      let places: Uint32Array | undefined;
      yield bytes.subarray(0, sections[0].start);
      for (const section of sections) {
        if (section.element === vertex) yield* reorderVertices(bytes, section, order);
        else if (section.spans.length === 0) yield bytes.subarray(section.start, section.end);
        else {
          places ??= invertOrder(order);
          yield* renumberSection(source, header, bytes, section, places);
        }
      }
      yield bytes.subarray(sections[sections.length - 1].end);
    },
  };
}
