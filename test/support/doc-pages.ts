// The pages of the manual, with their code samples and links.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../../', import.meta.url));

const FENCED = /^(<!-- runs in a browser -->\n)?( *)```(\w*).*\n([\s\S]*?)^\2```$/gm;

/** `console.log(value); // [1, 3]: a remark`. A comment that starts with a word claims nothing. */
const CLAIM =
  /^( *)console\.log\((.*)\); \/\/ ((?:[-\d[{'"]|(?:true|false|null|undefined|NaN|Infinity|\w+Array)\b).*)$/gm;

export const pages = [
  ...readdirSync(root).filter((name) => name.endsWith('.md')),
  ...readdirSync(`${root}docs`)
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

export const textOf = (page) => readFileSync(root + page, 'utf8').replaceAll('\r', '');

/**
 * In a sample's `code`, each claimed result has become a call of the global `claim(expected, ...values)`. Its `name`
 * joins those of its page and its section, as in `particles-in-threejs`.
 */
export function samplesOf(page) {
  const text = existsSync(root + page) ? textOf(page) : '';
  return [...text.matchAll(FENCED)]
    .filter((match) => /^(ts|js|typescript|javascript)$/.test(match[3]))
    .map(({ 1: mark, 4: code, index }) => ({
      place: `${page}:${text.slice(0, index).split('\n').length}`,
      name: `${basename(page, '.md')}-${anchorsIn(text.slice(0, index)).at(-1)}`,
      inBrowser: Boolean(mark),
      claims: code.match(CLAIM)?.length ?? 0,
      code: code.replace(
        CLAIM,
        (_, indent, values, expected) => `${indent}claim(${JSON.stringify(expected)}, ${values});`,
      ),
    }));
}

export function relativeLinksOf(page) {
  const links = textOf(page)
    .replace(FENCED, '')
    .replace(/`[^`\n]*`/g, '')
    .matchAll(/\]\(([^)\s]+)|\b(?:src|srcset|href)="([^"]+)"|^\[.+\]: (\S+)/gm);
  return Array.from(links, (match) => match[1] ?? match[2] ?? match[3]).filter((link) => !/^\w+:/.test(link));
}

/** As GitHub makes them from headings. */
export function anchorsIn(text) {
  return Array.from(text.replace(FENCED, '').matchAll(/^#+ (.*)/gm), (match) =>
    match[1]
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}
