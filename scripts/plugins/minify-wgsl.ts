// Inlines shaders minified, since a user's minifier cannot see into a string. src/gpu/code/assemble.ts still has
// to read them: declarations stay at the start of a line, and so do the ends of `// unroll` loops.
import { readFileSync } from 'node:fs';
import type { Plugin } from 'vite';
import { shortenNames } from './wgsl-names.js';

const FUNCTION = /^fn .*\n(?:[ )].*\n)*/gm;
const LOCAL = /(?<=\b(?:let|var|const) )\w+|\b\w+(?=: )/g;
/** Not a member, a call or a built-in value's name. */
const VARIABLE = /(?<![.\w]|@builtin\()\w+\b(?!\()/g;
/** The commonest in minified JavaScript first, which compresses best. */
const LETTERS = 'etnriasolcudfhpmgvbkjqxyzw';

const LOOP = /^( *)for \(var (\w+) .*\/\/ unroll\n[\s\S]*?^\1\}\n/gm;
const COUNTERS = ['I', 'J', 'K', 'L'];

/** Names counters by their depth, so that the heads of loops repeat. */
function renameCounters(code: string, depth: number = 0): string {
  return code.replace(LOOP, (loop, _, counter: string) => {
    const renamed = loop.replace(VARIABLE, (name) => (name === counter ? COUNTERS[depth] : name));
    const body = renamed.indexOf('\n');
    return renamed.slice(0, body) + renameCounters(renamed.slice(body), depth + 1);
  });
}

function shortenLocals(source: string): string {
  const code = renameCounters(source);
  const locals = [...new Set(code.match(LOCAL))].filter((name) => !COUNTERS.includes(name));
  return code.replace(VARIABLE, (name) => {
    const index = locals.indexOf(name);
    return index < 0 ? name : LETTERS[index % LETTERS.length] + (Math.floor(index / LETTERS.length) || '');
  });
}

/** A space stays between two words, and between two operators, which might fuse. */
function squeeze(line: string): string {
  return line.trim().replace(/(?<![\w<>=&|*/+-]) | (?![\w<>=&|*/+-])|(?<=\w) (?=\W)|(?<=\W) (?=\w)/g, '');
}

export function minify(source: string): string {
  const code = source.replace(/ *\/\/(?! unroll$).*/gm, '').replace(/^\n+/gm, '');
  const loopEnds: string[] = [];
  let result = '';
  const addLine = (line: string): void => {
    result += `\n${' '.repeat(loopEnds.length)}${line.trim()}\n `;
  };
  for (const line of code.replace(FUNCTION, shortenLocals).split('\n')) {
    if (line.endsWith('// unroll')) {
      loopEnds.push(line.replace(/\S.*/, '}'));
      addLine(line);
    } else if (line === loopEnds.at(-1)) {
      addLine(line);
      loopEnds.pop();
    } else if (/^[\w@]/.test(line)) {
      result += `\n${squeeze(line)}`;
    } else {
      result += /[;{},]\s*$/.test(result) ? squeeze(line) : ` ${squeeze(line)}`;
    }
  }
  return `${result.replace(/\s*\n/g, '\n').trim()}\n`;
}

export const minifyWgsl: Plugin = {
  name: 'minify-wgsl',
  enforce: 'pre',
  load(id) {
    if (!id.endsWith('.wgsl?raw')) return null;
    const source = readFileSync(id.slice(0, -'?raw'.length), 'utf8');
    return `export default ${JSON.stringify(shortenNames(minify(source)))};`;
  },
};
