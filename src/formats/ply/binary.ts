import { quote } from '../error.js';
import type { Spans } from '../growing.js';
import type { Field, RecordLayout } from '../records.js';
import { type Source, viewOf } from '../source.js';
import type { RecordParser, Section } from './body.js';
import {
  badReference,
  isSoundReference,
  type PlyElement,
  type PlyHeader,
  type Property,
  promisedRecords,
} from './header.js';

/** The bytes of a record whose lists are all empty. */
export function leastLength(properties: Property[]): number {
  return properties.reduce((sum, { type, lengthType }) => sum + (lengthType ?? type).size, 0);
}

/** Where a property stands, in a record that has no list before it. */
export function fieldOf({ properties }: PlyElement, column: number): Field {
  return { type: properties[column].typeName, at: leastLength(properties.slice(0, column)) };
}

/** The layout of an element whose records all have one length. */
export function fixedLayout(header: PlyHeader, { element, columns }: Section): RecordLayout | undefined {
  const { properties } = element;
  if (header.isAscii || properties.some(({ lengthType, isReference }) => lengthType || isReference))
    return undefined;
  return {
    length: leastLength(properties),
    little: header.little,
    fields: columns.map((column) => fieldOf(element, column)),
  };
}

export class BinaryParser implements RecordParser {
  start = 0;
  place = 0;
  readonly unit = 'byte';
  private window?: Uint8Array;
  private view = viewOf(new Uint8Array(0));

  constructor(
    private readonly source: Source,
    private readonly header: PlyHeader,
  ) {}

  parse(element: PlyElement, start: number, values: Float64Array, references?: Spans): number {
    const { source } = this;
    const { bytes, offset } = source;
    const { little, vertex } = this.header;
    if (this.window !== bytes) [this.window, this.view] = [bytes, viewOf(bytes)];
    let at = start;
    for (let i = 0; i < element.properties.length; i++) {
      const property = element.properties[i];
      const { type, lengthType } = property;
      if (at + (lengthType ?? type).size > bytes.length) return -1;
      let length = 1;
      if (lengthType) {
        length = lengthType.get(this.view, at, little);
        if (!Number.isInteger(length) || length < 0) {
          throw source.fault(`byte ${offset + at}`, `the list ${quote(property.name)} has length ${length}`);
        }
        at += lengthType.size;
      } else values[i] = type.get(this.view, at, little);
      const end = at + length * type.size;
      if (end > bytes.length) {
        source.expect(
          offset + end,
          `the record at byte ${offset + start}, one of ${promisedRecords(element)}`,
        );
        return -1;
      }
      if (property.isReference) {
        references?.add(offset + at, offset + end);
        for (; at < end; at += type.size) {
          const value = type.get(this.view, at, little);
          if (isSoundReference(value, vertex.count, property)) continue;
          throw source.fault(`byte ${offset + at}`, badReference(value, vertex.count, property));
        }
      }
      at = end;
    }
    this.start = start;
    this.place = offset + start;
    return at;
  }

  truncated(element: PlyElement): Error {
    return this.source.truncated(promisedRecords(element));
  }
}
