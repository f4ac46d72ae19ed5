// Makes a shader log each access to memory that its threads share and may write, for races.ts to judge.
import { closing, rewriteFunctions } from '../../scripts/instrument.js';

/** A phase is the time between two barriers of one address space: their number so far, and the last one's site. */
export const ACCESS_LOG = `
var<private> logThread: u32;
var<private> logGroup: u32;
var<private> workgroupPhase: u32;
var<private> storagePhase: u32;
fn logged(index: u32, site: u32, phase: u32) -> u32 {
  let slot = min(atomicAdd(&checkLog.count, 1u), arrayLength(&checkLog.accesses) - 1u);
  checkLog.accesses[slot] = vec4u(site | (logThread << 16u), index, logGroup, phase);
  return index;
}
fn nextPhase(phase: u32, barrier: u32) -> u32 {
  return (phase | 0xffffu) + 1u + barrier;
}
fn loggedUniformLoad(site: u32) -> u32 {
  _ = logged(0u, site, nextPhase(workgroupPhase, 0u));
  workgroupPhase = nextPhase(nextPhase(workgroupPhase, 0u), 0u);
  return 0u;
}`;

/** The access at this word of the log. */
export function accessAt(words, at, sites) {
  return {
    site: sites[words[at] & 0xffff],
    thread: words[at] >>> 16,
    index: words[at + 1],
    group: words[at + 2] >>> 8,
    dispatch: words[at + 2] & 0xff,
    phase: words[at + 3] >>> 16,
    lastBarrier: sites[words[at + 3] & 0xffff],
  };
}

/** What each atomic function does. Two of one kind commute, unless they are writes. */
const ATOMICS = {
  Load: 'read',
  Add: 'add',
  Sub: 'add',
  Max: 'max',
  Min: 'min',
  Or: 'or',
  And: 'and',
  Xor: 'xor',
};
const ASSIGNMENT = /^\s*(?:(?:[-+*/%|&^]|<<|>>)?=[^=]|\+\+|--)/;
const BUILT_INS = { local_invocation_index: 'u32', workgroup_id: 'vec3u', num_workgroups: 'vec3u' };

/** Where a variable's members and indices end. */
function endOfPath(text, start) {
  let end = start;
  while (/[\w.[]/.test(text[end])) end = text[end] === '[' ? closing(text, end) + 1 : end + 1;
  return end;
}

/** Logs the one use of `name`, a shared variable or a member of one, that is at `start`. */
function withUseLogged(text, start, name, space, siteOf) {
  const [nameEnd, end] = [start + name.length, endOfPath(text, start)];
  const [pointerUse = '', callee] =
    /(?:(\w+)\()?(?<!&)&$/.exec(text.slice(Math.max(0, start - 40), start)) ?? [];
  const wrap = (from, to, before, after) =>
    text.slice(0, from) + before + text.slice(from, to) + after + text.slice(to);
  if (callee === 'arrayLength') return text;
  // An array of one gives an expression with no index a place for the call.
  const [first, last] = callee ? [start - pointerUse.length, closing(text, start - 2) + 1] : [start, end];
  if (callee === 'workgroupUniformLoad' && text[nameEnd] !== '[')
    return wrap(first, last, 'array(', `)[loggedUniformLoad(${siteOf('read')}u)]`);
  if (pointerUse && !callee?.startsWith('atomic'))
    throw new Error(`the race check cannot follow a pointer to ${name}`);

  const isAssigned = ASSIGNMENT.test(text.slice(end, end + 20));
  const kind = callee ? (ATOMICS[callee.slice('atomic'.length)] ?? 'write') : isAssigned ? 'write' : 'read';
  const rest = `, ${siteOf(kind)}u, ${space}Phase)`;
  if (text[nameEnd] === '[') return wrap(nameEnd + 1, closing(text, nameEnd), 'logged(u32(', `)${rest}`);
  const isStatement = isAssigned || (callee && /[;{}]\s*$/.test(text.slice(0, first)));
  if (isStatement) return wrap(first, last, `_ = logged(0u${rest}; `, '');
  return wrap(first, last, 'array(', `)[logged(0u${rest}]`);
}

/** Has an entry point tell the log which thread it is. */
function withThreadNamed(text) {
  const [open, close] = [text.indexOf('('), closing(text, text.indexOf('('))];
  let added = '';
  const [thread, group, groups] = Object.entries(BUILT_INS).map(([builtIn, type]) => {
    const own = new RegExp(`@builtin\\(${builtIn}\\) (\\w+)`).exec(text)?.[1];
    if (!own) added += `@builtin(${builtIn}) ${builtIn}: ${type}, `;
    return own ?? builtIn;
  });
  const number = `(${group}.z * ${groups}.y + ${group}.y) * ${groups}.x + ${group}.x`;
  const start = `{ logThread = ${thread}; logGroup = ((${number}) << 8u) | checkDispatch;`;
  return (
    text.slice(0, open + 1) + added + text.slice(open + 1, close) + text.slice(close).replace('{', start)
  );
}

/** `lines` are those of the shader as it was written, and `siteOf(site, key)` numbers a place in it. */
export function withAccessLog(code, lines, siteOf) {
  const declarations = code.matchAll(/var<(workgroup|storage(?=, *read_write))[^>]*> *(\w+)/g);
  const spaces = new Map(Array.from(declarations, ([, space, name]) => [name, space]));
  return rewriteFunctions(code, (body, { line, isEntry }) => {
    const lineAt = (at) => lines[line + body.slice(0, at).split('\n').length - 1].trim();
    const isShared = (name) =>
      spaces.has(name) && !new RegExp(`\\b(let|var|const) ${name}\\b|\\b${name}:`).test(body);
    // From the last to the first, so that what is added moves no use that is still to come.
    let text = body;
    for (const { 0: path, 1: name, index } of [...body.matchAll(/(?<![\w.])(\w+)(?:\.\w+)*/g)].reverse()) {
      const barrierSpace = /^(workgroup|storage)Barrier$/.exec(name)?.[1];
      if (barrierSpace) {
        const phase = `${barrierSpace}Phase`;
        const site = siteOf({ line: lineAt(index) }, lineAt(index));
        text = `${text.slice(0, index)}${phase} = nextPhase(${phase}, ${site}u); ${text.slice(index)}`;
      } else if (isShared(name)) {
        // A write to one component of a vector may touch them all.
        const use = {
          variable: path.replace(/\.[xyzw]+$/, ''),
          space: spaces.get(name),
          line: lineAt(index),
        };
        text = withUseLogged(text, index, path, use.space, (kind) =>
          siteOf({ ...use, kind }, `${kind} ${path} ${use.line}`),
        );
      }
    }
    return isEntry ? withThreadNamed(text) : text;
  });
}
