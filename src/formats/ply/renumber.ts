// Faces, strips and edges name vertices by their place, so they change with the order.

import { quote } from '../error.js';
import { OutputBuffer } from '../output-buffer.js';
import { type Source, viewOf, WINDOW_BYTES } from '../source.js';
import { parseNumber, SPACE } from './ascii.js';
import type { Section } from './body.js';
import type { PlyHeader, Property } from './header.js';

function referencesOf({ element }: Section): Property[] {
  return element.properties.filter(({ isReference }) => isReference);
}

/** The new number of a vertex. A strip's end mark stays as it is. */
type Renumber = (value: number, property: Property) => number;

function* renumberBinary(
  bytes: Uint8Array,
  section: Section,
  little: boolean,
  renumber: Renumber,
): Generator<Uint8Array> {
  const properties = referencesOf(section);
  const spans = section.references.view();
  const count = spans.length / 2;
  for (let span = 0, start = section.start; start < section.end; ) {
    let stop = span;
    while (stop < count && spans[2 * stop] <= start + WINDOW_BYTES) stop++;
    const end = stop < count ? spans[2 * stop] : section.end;
    const block = new Uint8Array(bytes.subarray(start, end));
    const view = viewOf(block);
    for (; span < stop; span++) {
      const property = properties[span % properties.length];
      const { type } = property;
      for (let at = spans[2 * span] - start; at < spans[2 * span + 1] - start; at += type.size) {
        type.set(view, at, renumber(type.get(view, at, little), property), little);
      }
    }
    yield block;
    start = end;
  }
}

function* renumberAscii(bytes: Uint8Array, section: Section, renumber: Renumber): Generator<Uint8Array> {
  const properties = referencesOf(section);
  const spans = section.references.view();
  const output = new OutputBuffer();
  const digits = new Uint8Array(10);
  let copied = section.start;
  for (let span = 0; span < spans.length / 2; span++) {
    const end = spans[2 * span + 1];
    for (let at = spans[2 * span]; at < end; ) {
      while (bytes[at] <= SPACE) at++;
      const start = at;
      while (at < end && bytes[at] > SPACE) at++;
      const value = parseNumber(bytes, start, at) as number;
      const renumbered = renumber(value, properties[span % properties.length]);
      if (renumbered === value) continue;
      const text = String(renumbered);
      for (let i = 0; i < text.length; i++) digits[i] = text.charCodeAt(i);
      output.copy(bytes, copied, start);
      output.copy(digits, 0, text.length);
      copied = at;
      if (output.isFull) yield output.take();
    }
  }
  yield output.take();
  yield bytes.subarray(copied, section.end);
}

/** The bytes of a section, with `places[v]` for each reference to vertex `v`. */
export function renumberSection(
  source: Source,
  header: PlyHeader,
  bytes: Uint8Array,
  section: Section,
  places: Uint32Array,
): Iterable<Uint8Array> {
  const renumber: Renumber = (value, { name, type }) => {
    if (value < 0 || value >= places.length) return value;
    if (places[value] <= type.top) return places[value];
    const problem = `cannot reorder: vertex ${value} becomes ${places[value]}, too large for the type of ${quote(name)}`;
    throw source.fault(`line ${section.element.line}`, problem);
  };
  return header.isAscii
    ? renumberAscii(bytes, section, renumber)
    : renumberBinary(bytes, section, header.little, renumber);
}
