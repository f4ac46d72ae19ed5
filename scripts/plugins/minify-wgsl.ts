// Inlines shaders minified, since a user's minifier cannot see into a string. src/gpu/code/assemble.ts still has
// to read them: top-level names stay, at the start of a line, and so do the ends of `// unroll` loops.
import { readFileSync } from 'node:fs';
import type { Plugin } from 'vite';

const FUNCTION = /^fn .*\n(?:[ )].*\n)*/gm;
const LOCAL = /(?<=\b(?:let|var|const) )\w+|\b\w+(?=: )/g;
/** Not a member, a call or a built-in value's name. */
const VARIABLE = /(?<![.\w]|@builtin\()\w+\b(?!\()/g;
/** The commonest in minified JavaScript first, which compresses best. */
const LETTERS = 'etnriasolcudfhpmgvbkjqxyzw';

function shortenLocals(code: string): string {
  const locals = [...new Set(code.match(LOCAL))];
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
    return `export default ${JSON.stringify(minify(readFileSync(id.slice(0, -'?raw'.length), 'utf8')))};`;
  },
};
