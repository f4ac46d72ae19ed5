import { quote } from '../error.js';
import type { Source } from '../source.js';
import type { Storage } from '../storage.js';
import { BYTES } from '../text/encoding.js';
import { fixedLayout } from './binary.js';
import type { Section } from './body.js';
import { checkReorder } from './elements.js';
import { type Element, MESH_ELEMENT, type PlyHeader } from './header.js';

function countReferences({ count, properties }: Element): number {
  return count * properties.filter(({ isReference }) => isReference).length;
}

export function storageOf(source: Source, header: PlyHeader, vertices: Section): Storage {
  const { elements, vertex, isAscii, lineEnd } = header;
  const layout = fixedLayout(header, vertices);
  const tied = elements.find(
    (element) => countReferences(element) > 0 || (element.count > 0 && MESH_ELEMENT.test(element.name)),
  );
  if (tied) {
    return {
      kind: 'whole',
      reason: `it is a mesh, whose ${quote(tied.name)} records refer to vertices by number`,
      spans: elements.reduce((sum, element) => sum + countReferences(element), layout ? 0 : vertex.count),
      check: () => checkReorder(source, header),
    };
  }
  if (layout) return { kind: 'records', layout };
  return { kind: 'rows', style: () => (isAscii ? BYTES.lines(lineEnd) : {}) };
}
