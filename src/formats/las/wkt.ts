// As much of well-known text as tells the units of a geographic system: WKT 1, ESRI's dialect of it, and WKT 2.
import { RADIAN } from '../units.js';

/** Degrees in a unit of x and y, and metres in a unit of z. */
export interface Geographic {
  angle: number;
  height: number;
}

interface Node {
  keyword: string;
  values: string[];
  children: Node[];
}

const WRAPPER = /^(|COMPD_CS|COMPOUNDCRS|BOUNDCRS|SOURCECRS|COORDINATEMETADATA)$/;
const MAX_DEPTH = 32;

function parse(text: string): Node {
  const root: Node = { keyword: '', values: [], children: [] };
  const open = [root];
  for (const [token, word, bracket] of text.matchAll(/"[^"]*"|([\w.+-]+)\s*([[(])?|[\])]/g)) {
    const parent = open[open.length - 1];
    if (bracket) {
      const node: Node = { keyword: word.toUpperCase(), values: [], children: [] };
      parent.children.push(node);
      if (open.push(node) > MAX_DEPTH) break;
    } else if (word || token.length > 1) parent.values.push(word ?? token);
    else if (parent !== root) open.pop();
  }
  return root;
}

/** The systems that give the coordinates, without those that they are based on or convert to. */
function systemsOf(node: Node): Node[] {
  return WRAPPER.test(node.keyword) ? node.children.flatMap(systemsOf) : [node];
}

function isGeographic({ keyword, children }: Node): boolean {
  if (/^(GEOGCS|GEOGCRS|GEOGRAPHICCRS)$/.test(keyword)) return true;
  return (
    /^GEOD(ETIC)?CRS$/.test(keyword) &&
    children.some((child) => child.keyword === 'CS' && /ellipsoidal/i.test(child.values[0]))
  );
}

/** The factor of a system's own unit or of an axis's. The datum and the prime meridian have units of their own. */
function factorOf(system: Node | undefined, keyword: RegExp): number | undefined {
  const unit = system?.children
    .flatMap((child) => (child.keyword === 'AXIS' ? child.children : child))
    .find((child) => keyword.test(child.keyword));
  const factor = Number(unit?.values[1]);
  return factor > 0 && factor < Infinity ? factor : undefined;
}

/** False for a system that is not geographic, and nothing for text that holds no system. */
export function readWkt(text: string): Geographic | false | undefined {
  const systems = systemsOf(parse(text));
  const isVertical = ({ keyword }: Node): boolean => keyword.startsWith('VERT');
  const horizontal = systems.find((system) => /CR?S$/.test(system.keyword) && !isVertical(system));
  if (!horizontal) return undefined;
  if (!isGeographic(horizontal)) return false;
  const vertical = [...systems, ...horizontal.children].find(isVertical);
  return {
    angle: (factorOf(horizontal, /^(ANGLE)?UNIT$/) ?? 1 / RADIAN) * RADIAN,
    height: factorOf(vertical, /^(LENGTH)?UNIT$/) ?? factorOf(horizontal, /^(LENGTH|LIN)UNIT$/) ?? 1,
  };
}
