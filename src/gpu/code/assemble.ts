// Joins .wgsl files under a generated header of constants.
import { show } from '../../base/checks.js';

/** A number becomes a u32, a list an array of them, and a string the type that the name is an alias of. */
export type Header = Record<string, number | boolean | string | readonly number[]>;

function declare([name, value]: [string, Header[string]]): string {
  if (typeof value === 'string') return `alias ${name} = ${value};`;
  if (typeof value === 'object')
    return `const ${name} = array(${value.map((item) => `${item}u`).join(', ')});`;
  return `const ${name} = ${value}${typeof value === 'number' ? 'u' : ''};`;
}

const UNROLLED_LOOP = /^( *)for \(var (\w+) = 0u; \2 < (\w+); \2\+\+\) \{ \/\/ unroll\n([\s\S]*?)^\1\}\n/gm;

/**
 * Writes out each loop marked `// unroll`, with its counter as a constant. WGSL has no such hint, and
 * without it drivers keep arrays in memory and work out shifts and masks at run time.
 */
function unroll(code: string, header: Header): string {
  return code.replace(UNROLLED_LOOP, (_, indent: string, counter: string, limit: string, body: string) => {
    const turns = Number(header[limit] ?? limit.slice(0, -1));
    if (!Number.isInteger(turns))
      throw new Error(`cannot unroll a loop up to ${limit}, which is not in the header`);
    const inner = unroll(body, header);
    const turn = (_: unknown, i: number): string =>
      `${indent}{ const ${counter} = ${i}u;\n${inner}${indent}}\n`;
    return Array.from({ length: turns }, turn).join('');
  });
}

export function assemble(header: Header, ...files: string[]): string {
  return [...Object.entries(header).map(declare), unroll(files.join('\n'), header)].join('\n');
}

/** A caller's prefix for the names in some code, or the `usual` one. */
export function checkPrefix(prefix: unknown, usual: string): string {
  if (prefix === undefined) return usual;
  if (typeof prefix === 'string' && /^(?!__)[A-Za-z_]\w*$/.test(prefix)) return prefix;
  throw new RangeError(`prefix must be able to start a WGSL name, such as '${usual}', got ${show(prefix)}`);
}

/** Renames all that `code` declares at its top level, so that it can share a module with other code. */
export function withPrefix(prefix: string, code: string): string {
  const names = new Set(Array.from(code.matchAll(/^(?:fn|const|alias) (\w+)/gm), (match) => match[1]));
  return code.replace(/\/\/.*|\w+/g, (word) => (names.has(word) ? prefix + word : word));
}

/** The type of `length` words: a vector where there is one. */
export function wordsType(length: number): string {
  return length >= 2 && length <= 4 ? `vec${length}<u32>` : `array<u32, ${length}>`;
}
