import { plural, quote } from '../error.js';
import { SCALARS, type Scalar, type ScalarName } from '../scalars.js';
import { type Source, WINDOW_BYTES } from '../source.js';

export interface Property {
  name: string;
  typeName: ScalarName;
  type: Scalar;
  /** Present for a list: the type of its length. */
  lengthType?: Scalar;
  /** It holds vertex numbers. */
  isReference: boolean;
}

export interface PlyElement {
  name: string;
  count: number;
  properties: Property[];
  /** The header line that declares it. */
  line: number;
  /** The bytes of that line that give its count. */
  countSpan: { start: number; end: number };
}

export interface PlyHeader {
  isAscii: boolean;
  little: boolean;
  /** The byte that ends a line. */
  lineEnd: number;
  lines: number;
  elements: PlyElement[];
  vertex: PlyElement;
  /** The `comment` and `obj_info` lines. */
  remarks: string[];
}

const LF = 10;
const CR = 13;
const MAX_HEADER_BYTES = 16 * WINDOW_BYTES;
const FORMATS = ['ascii', 'binary_little_endian', 'binary_big_endian'];
const TYPES = new Map<string, ScalarName>([
  ...(Object.keys(SCALARS) as ScalarName[]).map((name) => [name, name] as const),
  ['char', 'int8'],
  ['uchar', 'uint8'],
  ['short', 'int16'],
  ['ushort', 'uint16'],
  ['int', 'int32'],
  ['uint', 'uint32'],
  ['float', 'float32'],
  ['double', 'float64'],
]);
/** The format has no way to mark a reference: these are the names in use. */
const REFERENCE = /^vertex_?(indices|index|indexes|ids?|\d+)$/i;
const SHORT_REFERENCE = /^(v\d|indices|index_list|vertices|verts)$/i;
export const MESH_ELEMENT = /^(faces?|edges?|tristrips|triangles?|polygons?|tetra|cells?)$/i;

export function promisedRecords({ count, name }: PlyElement): string {
  return `the ${plural(count, `${quote(name)} record`)} that its header claims`;
}

/** Whether a reference names a vertex, or is the mark that ends a strip. */
export function isSoundReference(value: number, vertexCount: number, { type }: Property): boolean {
  if (Number.isInteger(value) && value >= -1 && value < vertexCount) return true;
  return value === 2 ** (8 * type.size) - 1 && type.size > 1;
}

export function badReference(value: number, vertexCount: number, { name }: Property): string {
  return `${quote(name)} refers to vertex ${value}, but the file has ${vertexCount} vertices, numbered from 0`;
}

async function readLines(source: Source): Promise<{ lines: string[]; lineEnd: number }> {
  for (let length = 4096; length <= MAX_HEADER_BYTES; length *= 4) {
    await source.fetch(length);
    const text = new TextDecoder('latin1').decode(source.bytes);
    // Binary data may start with a line feed, so the first line decides what ends the last.
    const isClassicMac = /^[^\r\n]*\r(?![\r\n])/.test(text);
    const last = (
      isClassicMac ? /\r[ \t]*end_header[ \t]*(\r|$)/i : /\n[ \t]*end_header[ \t\r]*(\n|$)/i
    ).exec(text);
    if (last && (last[1] || source.ended)) {
      source.pass(last.index + last[0].length);
      return {
        lines: text.slice(0, last.index).split(isClassicMac ? '\r' : '\n'),
        lineEnd: isClassicMac ? CR : LF,
      };
    }
    if (source.ended) throw source.truncated("the PLY header, which has no 'end_header'");
  }
  throw source.fault(`byte ${MAX_HEADER_BYTES}`, "the PLY header has no 'end_header' so far");
}

function propertyOf(words: string[], element: PlyElement): Property | undefined {
  const isList = words[0]?.toLowerCase() === 'list';
  const types = words.slice(isList ? 1 : 0, isList ? 3 : 1).map((word) => TYPES.get(word.toLowerCase()));
  const name = words.slice(isList ? 3 : 1).join(' ');
  const typeName = types.at(-1);
  if (!name || !typeName || !types[0]) return undefined;
  const isReference = REFERENCE.test(name) || (MESH_ELEMENT.test(element.name) && SHORT_REFERENCE.test(name));
  return {
    name,
    typeName,
    type: SCALARS[typeName],
    lengthType: isList ? SCALARS[types[0]] : undefined,
    isReference,
  };
}

/** Reads the header and passes it. */
export async function readHeader(source: Source): Promise<PlyHeader> {
  const { lines, lineEnd } = await readLines(source);
  const elements: PlyElement[] = [];
  let format: string | undefined;
  let offset = 0;
  lines.forEach((text, index) => {
    const line = index + 1;
    const end = offset + text.trimEnd().length;
    offset += text.length + 1;
    const [first, ...words] = text.trim().split(/\s+/);
    const keyword = first.toLowerCase();
    const fault = (expected: string): Error =>
      source.fault(`line ${line}`, `got ${quote(text.trim())}, expected ${expected}`);
    if (keyword === 'format') {
      format = words[0]?.toLowerCase();
      if (!FORMATS.includes(format)) throw fault(`one of the formats ${FORMATS.join(', ')}`);
    } else if (keyword === 'element') {
      if (words.length !== 2 || !/^\d{1,15}$/.test(words[1])) throw fault("'element NAME COUNT'");
      const countSpan = { start: end - words[1].length, end };
      elements.push({ name: words[0], count: Number(words[1]), properties: [], line, countSpan });
    } else if (keyword === 'property') {
      const element = elements.at(-1);
      if (!element) throw fault('an element first');
      const property = propertyOf(words, element);
      if (!property) throw fault("'property TYPE NAME' or 'property list TYPE TYPE NAME', with PLY's types");
      element.properties.push(property);
    } else if (elements.length > 0 && !/^(comment|obj_info|#|$)/.test(keyword)) {
      // Above the elements, writers leave bare remarks; among them, a stray line may be a property misspelt.
      throw fault("'element', 'property', 'comment' or 'end_header'");
    }
  });
  const end = `line ${lines.length + 1}`;
  if (!format) throw source.fault(end, "the PLY header has no 'format' line");
  const [vertex, twin] = elements.filter(({ name }) => /^(vertex|vertices)$/i.test(name));
  if (!vertex) throw source.fault(end, "the PLY header has no 'vertex' element");
  if (twin) throw source.fault(`line ${twin.line}`, "a second 'vertex' element");
  // A scalar 'vertex_index' on a vertex is its label, and moves with it.
  for (const property of vertex.properties) property.isReference &&= property.lengthType !== undefined;
  return {
    isAscii: format === 'ascii',
    little: format !== 'binary_big_endian',
    lineEnd,
    lines: lines.length + 1,
    elements: elements.filter((element) => element === vertex || element.properties.length > 0),
    vertex,
    remarks: lines.filter((line) => /^\s*(comment|obj_info)\b/i.test(line)),
  };
}
