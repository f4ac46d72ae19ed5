import { pickColumns } from '../columns.js';
import { plural, quote } from '../error.js';
import { unitsOfNames } from '../names.js';
import { recordBatches } from '../records.js';
import type { PointBatch, Scan, ScanOptions } from '../scan.js';
import { type Source, WINDOW_BYTES } from '../source.js';
import { AsciiParser, SPACE } from './ascii.js';
import { BinaryParser, fieldOf, fixedLayout, leastLength } from './binary.js';
import { Section, scalarColumns, walkRecords } from './body.js';
import { storageOf } from './edits.js';
import { isCamera, orderNotes, readCamera, refuseCompressed } from './elements.js';
import { type PlyHeader, promisedRecords, readHeader } from './header.js';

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
  const scalars = scalarColumns(vertex);
  const fields = scalars.map((column) => fieldOf(vertex, column));
  const warnings = orderNotes(header);
  const notes = [...warnings];

  async function* batches(): AsyncGenerator<PointBatch> {
    const parser = new (isAscii ? AsciiParser : BinaryParser)(source, header);
    for (const section of sections) {
      const { element } = section;
      const layout = fixedLayout(header, section);
      section.start = source.offset;
      if (isCamera(element)) notes.push(...(await readCamera(source, parser, element, vertex)));
      else if (!layout) yield* walkRecords(source, parser, section, options);
      else if (element === vertex)
        yield* recordBatches(source, layout, fields, element.count, promisedRecords(element));
      else if (!(await source.skipTo(section.start + element.count * layout.length)))
        throw parser.truncated(element, 0);
      section.end = source.offset;
    }
    const spare = await spareBytes(source);
    if (spare > 0)
      notes.push(`${plural(spare, 'byte')} past the records that its header claims: kept, but not read`);
  }

  return {
    format: 'ply',
    axes,
    attributes: scalars.map((column, i) => ({ name: names[column], type: fields[i].type })),
    units: unitsOfNames(axes),
    count: source.size === undefined || isAscii ? undefined : vertex.count,
    notes,
    batches: batches(),
    claimed: vertex.count,
    storage: storageOf(source, header, sections, warnings),
  };
}
