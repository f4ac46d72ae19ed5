import { show } from './checks.js';

/** Refuses anything but an object whose own properties are all among `names`. */
export function checkOptions(call: string, options: unknown, names: readonly string[]): void {
  if (show(options) !== 'Object')
    throw new TypeError(`${call} takes an object of options, got ${show(options)}`);
  const unknown = Object.keys(options as object).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new TypeError(`${call} has no option '${unknown}'; it takes ${names.join(', ')}`);
  }
}
