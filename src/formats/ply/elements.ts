// What in a PLY file depends on the order of its vertices. The format cannot say so: names and counts are all there is.
import { plural, quote } from '../error.js';
import type { Source } from '../source.js';
import { type RecordParser, Section, walkRecords } from './body.js';
import { MESH_ELEMENT, type PlyElement, type PlyHeader } from './header.js';

/** Elements that hold settings or tables, and have as many records as the vertices only by chance. */
const UNRELATED = /^(materials?|cameras?|chunks?)$/i;
/** The lists of integers that are known to hold something else. */
const NOT_VERTICES =
  /^(texcoord|texture|tex|uv|normal|colou?r|material|face|edge|name|string|text)s?(_?(indices|index|ids?))?$/i;
const VERTEX_NUMBER =
  /^(vert(ex|ices)?|points?|pt|nodes?|v|p|idx|index|indices|from|to|source|target|start|end)_?(\d|[abc]|ids?|idx|index|indices)?$/i;

function hasReference({ properties }: PlyElement): boolean {
  return properties.some(({ isReference }) => isReference);
}

/** Compressed splats store each position relative to the bounds of its run of vertices, in a `chunk` element. */
export function refuseCompressed(source: Source, { vertex }: PlyHeader): void {
  if (!vertex.properties.some(({ name }) => /^packed_position$/i.test(name))) return;
  throw source.fault(
    `line ${vertex.line}`,
    'these Gaussian splats are compressed: positions are packed chunk by chunk, and moving one would ruin it; ' +
      'convert the file to plain PLY first, as splat-transform and SuperSplat can',
  );
}

/** Refuses a mesh that might not be the same mesh afterwards. */
export function checkReorder(source: Source, { vertex, elements }: PlyHeader): void {
  for (const element of elements) {
    const refuse = (problem: string): Error =>
      source.fault(`line ${element.line}`, `cannot reorder: ${problem}`);
    if (element === vertex && hasReference(element)) throw refuse('the vertices refer to each other');
    if (element.count > 0 && MESH_ELEMENT.test(element.name) && !hasReference(element)) {
      throw refuse(`no property of ${quote(element.name)} is named like 'vertex_indices' or 'vertex1'`);
    }
  }
}

/** Rows and columns, as range scanners and depth cameras declare them in the header. */
function remarkedGrid({ vertex, elements, remarks }: PlyHeader): string | undefined {
  // A `range_grid` names the vertex of each pixel, and is renumbered.
  if (elements.some((element) => /grid/i.test(element.name) && hasReference(element))) return undefined;
  const text = remarks.join('\n');
  const [columns, rows] = [/(?:col(?:umn)?s|width)[\s:=]+(\d+)/i, /(?:rows|height)[\s:=]+(\d+)/i].map(
    (pattern) => Number(pattern.exec(text)?.[1]),
  );
  return gridNote(vertex, columns, rows);
}

/** PCL gives the size of its grid in the one record of a `camera`. */
export function viewportOf({ name, count, properties }: PlyElement): number[] {
  if (
    name !== 'camera' ||
    count !== 1 ||
    properties.some(({ lengthType, isReference }) => lengthType || isReference)
  )
    return [];
  const columns = ['viewportx', 'viewporty'].map((wanted) =>
    properties.findIndex(({ name }) => name === wanted),
  );
  return columns.includes(-1) ? [] : columns;
}

export function isCamera(element: PlyElement): boolean {
  return viewportOf(element).length > 0;
}

/** Passes a camera's record, and returns the note that it calls for, if any. */
export async function readCamera(
  source: Source,
  parser: RecordParser,
  camera: PlyElement,
  vertex: PlyElement,
): Promise<string[]> {
  const notes = [];
  for await (const { positions } of walkRecords(source, parser, new Section(camera, viewportOf(camera)))) {
    notes.push(gridNote(vertex, positions[0], positions[1]));
  }
  return notes.filter((note) => note !== undefined);
}

function gridNote(vertex: PlyElement, columns: number, rows: number): string | undefined {
  if (!(columns > 1 && rows > 1 && columns * rows === vertex.count)) return undefined;
  return `it says that its vertices form ${rows} rows of ${columns} columns, which no longer holds once they are sorted; keep the original for whatever needs the grid`;
}

function elementNote(element: PlyElement, vertex: PlyElement): string | undefined {
  if (element.count === 0 || (element !== vertex && hasReference(element))) return undefined;
  // `checkReorder` refuses these.
  if (MESH_ELEMENT.test(element.name)) return undefined;
  const name = quote(element.name);
  const suspect = element.properties.find(({ name, type, lengthType }) => {
    if (type.isFloat) return false;
    if (element === vertex) return /^(neighbou?rs?|adjacen(t|cy)|parent)/i.test(name);
    return lengthType ? !NOT_VERTICES.test(name) : VERTEX_NUMBER.test(name);
  });
  if (suspect) {
    const way =
      element === vertex
        ? 'keep the original'
        : `name it ${suspect.lengthType ? "'vertex_indices'" : "'vertex1', 'vertex2' and so on"} to have it renumbered`;
    return `if ${quote(suspect.name)} of the element ${name} holds vertex numbers, a sort makes them wrong; ${way}`;
  }
  if (
    element === vertex ||
    element.count !== vertex.count ||
    vertex.count < 2 ||
    UNRELATED.test(element.name)
  )
    return undefined;
  return `the element ${name} has ${plural(element.count, 'record')}, one for each vertex, and a sort leaves them behind; if they belong to the vertices, make them properties of ${quote(vertex.name)}`;
}

/** What a sort may leave stale. */
export function orderNotes(header: PlyHeader): string[] {
  const notes = [
    remarkedGrid(header),
    ...header.elements.map((element) => elementNote(element, header.vertex)),
  ];
  return notes.filter((note) => note !== undefined);
}
