// What changes around the vertices of a PLY file: references to them when they move, and counts when some are left out.
import { invertOrder } from '../../order/reorder.js';
import { quote } from '../error.js';
import { SCALARS } from '../scalars.js';
import { type Source, viewOf } from '../source.js';
import type { Edit, MeshStorage, Picked, PointStorage } from '../storage.js';
import { BYTES } from '../text/encoding.js';
import { fieldOf, fixedLayout } from './binary.js';
import type { Section } from './body.js';
import { checkReorder, viewportOf } from './elements.js';
import { MESH_ELEMENT, type PlyElement, type PlyHeader } from './header.js';
import { renumberSection } from './renumber.js';

function countReferences({ count, properties }: PlyElement): number {
  return count * properties.filter(({ isReference }) => isReference).length;
}

function meshOf(source: Source, header: PlyHeader, vertexSpans: number): MeshStorage | undefined {
  const { elements } = header;
  const tied = elements.find(
    (element) => countReferences(element) > 0 || (element.count > 0 && MESH_ELEMENT.test(element.name)),
  );
  return (
    tied && {
      reason: `it is a mesh, whose ${quote(tied.name)} records refer to vertices by number`,
      spans: elements.reduce((sum, element) => sum + countReferences(element), vertexSpans),
      check: () => checkReorder(source, header),
    }
  );
}

/** PCL takes the size of the cloud from its camera. A subset is one row of points. */
function cameraEdits({ isAscii, little }: PlyHeader, section: Section, { bytes, indices }: Picked): Edit[] {
  const { element, start, end } = section;
  const viewport = viewportOf(element);
  if (viewport.length === 0) return [];
  const record = new Uint8Array(bytes.subarray(start, end));
  const sizes = new Map([indices.length, 1].map((size, i) => [viewport[i], size]));
  if (isAscii) {
    let column = 0;
    const text = BYTES.decode(record).replace(/\S+/g, (word) => `${sizes.get(column++) ?? word}`);
    return [{ start, end, pieces: [BYTES.encode(text)] }];
  }
  for (const [column, size] of sizes) {
    const { type, at } = fieldOf(element, column);
    SCALARS[type].set(viewOf(record), at, size, little);
  }
  return [{ start, end, pieces: [record] }];
}

/** `warnings` are the notes on what depends on the order of the vertices. */
export function storageOf(
  source: Source,
  header: PlyHeader,
  sections: Section[],
  warnings: string[],
): PointStorage {
  const { vertex, isAscii, lineEnd } = header;
  const layout = fixedLayout(header, sections[header.elements.indexOf(vertex)]);
  const mesh = meshOf(source, header, layout ? 0 : vertex.count);

  function subsetEdits(picked: Picked): Edit[] {
    const obstacle = mesh ? `${mesh.reason}; \`reorder\` keeps a mesh whole` : warnings[0];
    if (obstacle) throw source.fault(undefined, `cannot select points: ${obstacle}`);
    const count = { ...vertex.countSpan, pieces: [BYTES.encode(`${picked.indices.length}`)] };
    return [count, ...sections.flatMap((section) => cameraEdits(header, section, picked))];
  }

  function meshEdits({ bytes, indices }: Picked): Edit[] {
    checkReorder(source, header);
    const places = invertOrder(indices);
    return sections
      .filter(({ references }) => references.length > 0)
      .map((section) => ({
        start: section.start,
        end: section.end,
        pieces: renumberSection(source, header, bytes, section, places),
      }));
  }

  return {
    layout,
    lines: isAscii ? BYTES.lines(lineEnd) : undefined,
    mesh,
    edits: (picked) => (picked?.isSubset ? subsetEdits(picked) : picked && mesh ? meshEdits(picked) : []),
  };
}
