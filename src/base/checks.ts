/** A value as an error message shows it. */
export function show(value: unknown): string {
  if (typeof value === 'string') return `'${value}'`;
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'object' && value !== null) return Object.prototype.toString.call(value).slice(8, -1);
  return String(value);
}

export function checkInteger(name: string, value: unknown, min: number, max: number = Infinity): number {
  if (Number.isSafeInteger(value) && (value as number) >= min && (value as number) <= max)
    return value as number;
  const range = max === Infinity ? `of ${min} or more` : `from ${min} to ${max}`;
  const Fault = typeof value === 'number' ? RangeError : TypeError;
  throw new Fault(`${name} must be an integer ${range}, got ${show(value)}`);
}

/** The default is `false`. */
export function checkBoolean(name: string, value: unknown = false): boolean {
  if (typeof value === 'boolean') return value;
  throw new TypeError(`${name} must be true or false, got ${show(value)}`);
}

/** One of `choices`; the first is the default. */
export function checkChoice<T extends string>(name: string, value: unknown, choices: readonly T[]): T {
  if (value === undefined) return choices[0];
  if (choices.includes(value as T)) return value as T;
  throw new RangeError(`${name} must be one of ${choices.map(show).join(', ')}, got ${show(value)}`);
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** `expected` starts the message. */
export function checkObject(value: unknown, expected: string): void {
  if (typeof value !== 'object' || value === null) throw new TypeError(`${expected}, got ${show(value)}`);
}
