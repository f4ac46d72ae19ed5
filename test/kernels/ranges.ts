// Makes a shader report an index that is out of bounds, or a shift by 32 or more. Software drivers clamp the one and
// wrap the other, so results show nothing. But WGSL lets such an index give any value or end the invocation, and
// naga leaves such a shift undefined on Vulkan.
import { closing, instrument, isConstant, rewriteFunctions } from '../../scripts/instrument.js';

/** A thread notes its fault with no branch and reports it as it ends, which keeps compiling quick. */
export const RANGE_CHECKS = `
var<private> threadFault: vec3u;
fn checkedIndex(index: u32, count: u32, site: u32) -> u32 {
  threadFault = select(threadFault, vec3(site, index, count), index >= count);
  return index;
}
fn checkedShift(isTooFar: bool, site: u32) -> u32 {
  threadFault.x = select(threadFault.x, site, isTooFar);
  return 0u;
}
fn finishThread() {
  if (threadFault.x != 0u) {
    checkLog.fault = threadFault;
  }
}`;

/** `>>` also closes two lists of types, but then no space is before it and no operand follows at once. */
const SHIFT = /(?:<<|(?<= )>>|>>(?=[\w~]))(=?)\s*/g;

/** Where the operand that starts at `start` ends: a name, a number or brackets, with any calls, indices and members. */
function endOfOperand(text, start) {
  let end = start + /^[-~!*]*/.exec(text.slice(start))[0].length;
  while (/[\w.([]/.test(text[end])) end = /[([]/.test(text[end]) ? closing(text, end) + 1 : end + 1;
  return end;
}

function withShiftChecks(source, siteOf) {
  return rewriteFunctions(source, (body) => {
    // From the last to the first, so that what is added moves no shift that is still to come.
    let text = body;
    for (const { 0: operator, 1: assigns, index } of [...body.matchAll(SHIFT)].reverse()) {
      const start = index + operator.length;
      const endIn = (code) => (assigns ? code.indexOf(';', start) : endOfOperand(code, start));
      const count = `(${body.slice(start, endIn(body)).replace(/\s+/g, ' ')})`;
      if (isConstant(count, body, source)) continue;
      const statement = body.slice(body.lastIndexOf('\n', index) + 1, endIn(body)).trim();
      const site = siteOf({ describe: () => `a shift by 32 or more: ${statement}` }, statement);
      // In a form that suits a scalar and a vector alike.
      const check = `checkedShift(any(${count} / 32u != ${count} * 0u), ${site}u)`;
      text = `${text.slice(0, start)}(${check} + (${text.slice(start, endIn(text))}))${text.slice(endIn(text))}`;
    }
    return text;
  });
}

/** `siteOf(site, key)` numbers a place in the code. No line is added or removed. */
export function withRangeChecks(source, siteOf) {
  return instrument(withShiftChecks(source, siteOf), (access, index) => {
    if (access.isConstant) return index;
    const text = `${access.name}[${access.index}]`;
    const describe = (at, length) => `out of bounds: ${text}, at ${at} of ${length}`;
    return `checkedIndex(u32(${index}), ${access.count}, ${siteOf({ describe }, text)}u)`;
  });
}
