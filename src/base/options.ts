import { isList, show } from './checks.js';

/** Refuses anything but an object whose own properties are all among `names`. */
export function checkOptions(call: string, options: unknown, names: readonly string[]): void {
  if (show(options) !== 'Object')
    throw new TypeError(`${call} takes an object of options, got ${show(options)}`);
  const unknown = Object.keys(options as object).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new TypeError(`${call} has no option '${unknown}'; it takes ${names.join(', ')}`);
  }
}

/** Options of any call. On a call that does not take it, such a name is no property of the program's own. */
const OPTION =
  /^(backend|bits|bounds|by|cellLevel|chunk|columns|count|device|dims|fit|format|invalid|kernel|keyBits|maxCount|maxRanges|offset|onProgress|out|signal|stride|threads|variant|within)$/;

const warned = new Set<string>();

export function warnOnce(message: string): void {
  if (!warned.has(message)) console.warn(`hilbert-gpu: ${message}`);
  warned.add(message);
}

/** The same but for case, underscores, and one letter after the first: added, dropped, swapped or wrong. */
function isNear(given: string, name: string): boolean {
  const [a, b] = [given, name].map((word) => word.toLowerCase().replaceAll('_', ''));
  let at = 0;
  while (a[at] && a[at] === b[at]) at++;
  const agree = (skipA: number, skipB: number): boolean => a.slice(at + skipA) === b.slice(at + skipB);
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at] && agree(2, 2);
  // In a short word, a wrong letter more often makes another word.
  return at > 0 && (agree(1, 0) || agree(0, 1) || isSwap || (b.length > 4 && agree(1, 1)));
}

/**
 * For calls that must accept objects with properties of a program's own. Warns, once, of a property that is a
 * near miss of one of `names`, or an option of another call. `meant` maps other wrong names to right ones.
 */
export function warnOfTypos(
  call: string,
  options: object,
  names: readonly string[],
  meant: Readonly<Record<string, string>> = {},
): void {
  const warn = (typo: string, likely?: string): void => {
    const advice = likely ? `did you mean ${likely}?` : `it takes { ${names.join(', ')} }`;
    warnOnce(`${call} ignores ${typo}; ${advice}`);
  };
  if (isList(options)) {
    warn(
      `the ${show(options)} in place of its options`,
      names.includes('out') && !Array.isArray(options) ? '{ out }' : undefined,
    );
    return;
  }
  const values = options as Record<string, unknown>;
  for (const given in values) {
    if (names.includes(given)) continue;
    const likely = names.find((name) => meant[given] === name || isNear(given, name));
    // Beside the right name, a like one is the program's own.
    const isTypo = likely ? values[likely] === undefined : OPTION.test(given);
    if (isTypo && values[given] !== undefined) warn(show(given), likely && show(likely));
  }
}
