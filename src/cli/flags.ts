// From the command line to checked values. Nothing here touches a file.
import { parseArgs } from 'node:util';
import { checkChoice, checkInteger } from '../base/checks.js';
import { type Bounds, checkBounds } from '../curve/box.js';
import { MAX_BITS, MAX_DIMS, VARIANTS } from '../curve/shape.js';
import { checkReadOptions } from '../formats/open.js';
import { FITS } from '../points/grid.js';
import { asUsage, UsageError } from './errors.js';
import { parseSize } from './memory.js';

const STRING = { type: 'string' } as const;
const BOOLEAN = { type: 'boolean' } as const;
const OPTIONS = {
  output: { ...STRING, short: 'o' },
  bits: STRING,
  'key-bits': STRING,
  variant: STRING,
  bounds: STRING,
  fit: STRING,
  cells: BOOLEAN,
  dims: STRING,
  columns: STRING,
  invalid: STRING,
  delimiter: STRING,
  decimal: STRING,
  'key-column': STRING,
  'key-format': STRING,
  rows: BOOLEAN,
  adaptive: BOOLEAN,
  chunk: STRING,
  within: STRING,
  memory: STRING,
  temp: STRING,
  backend: STRING,
  kernel: STRING,
  threads: STRING,
  json: BOOLEAN,
  quiet: { ...BOOLEAN, short: 'q' },
  help: { ...BOOLEAN, short: 'h' },
  version: { ...BOOLEAN, short: 'v' },
} as const;

type Name = keyof typeof OPTIONS;
type Values = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>['values'];

/** The flags that only some commands take. The others suit all, so that a summary's flags can be pasted anywhere. */
const OWN_FLAGS = {
  encode: ['output', 'key-column', 'key-format', 'rows', 'memory', 'temp', 'threads'],
  decode: ['output', 'key-format', 'dims', 'threads'],
  sort: ['output', 'key-column', 'key-format', 'adaptive', 'chunk', 'within', 'memory', 'temp', 'threads'],
  info: ['json'],
  bench: ['json'],
} satisfies Record<string, Name[]>;

const CONFLICTS: [Name, Name][] = [
  ['bits', 'key-bits'],
  ['cells', 'bounds'],
  ['cells', 'fit'],
];

/** The flags that ask for an order with no keys, and those that describe a key. */
const ADAPTIVE_FLAGS: Name[] = ['adaptive', 'chunk', 'within'];
const KEY_FLAGS: Name[] = [
  'bits',
  'key-bits',
  'variant',
  'bounds',
  'fit',
  'cells',
  'kernel',
  'key-column',
  'key-format',
];

const DELIMITER_NAMES: Record<string, string> = { tab: '\t', '\\t': '\t', space: ' ' };

export type Command = keyof typeof OWN_FLAGS;
export type Flags = ReturnType<typeof flagsOf>;

function numberOf(flag: string, text: string): number {
  if (/^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(text)) return Number(text);
  throw new UsageError(
    `${flag} takes ${flag === '--bits' || flag === '--bounds' ? 'numbers with commas between them' : 'a number'}, got '${text}'`,
  );
}

function integerOf(flag: string, text: string, max: number): number {
  return checkInteger(flag, numberOf(flag, text), 1, max);
}

function boundsOf(text: string): Bounds {
  const numbers = text.split(',').map((part) => numberOf('--bounds', part));
  const dims = numbers.length / 2;
  const form = '--bounds takes every minimum, then every maximum';
  if (!Number.isInteger(dims)) throw new UsageError(`${form}, got ${numbers.length} numbers`);
  return asUsage(() => checkBounds({ min: numbers.slice(0, dims), max: numbers.slice(dims) }), `${form}: `);
}

function memoryOf(text: string): number {
  const bytes = parseSize(text);
  if (bytes !== undefined) return bytes;
  throw new UsageError(`--memory takes a number above 0 with K, M or G, such as 500M, got '${text}'`);
}

function columnOf(text: string): string | number {
  if (text.trim() === '') throw new UsageError('--columns has an empty name');
  return /^\s*\d+\s*$/.test(text) ? Number(text) : text.trim();
}

function flagsOf(file: string | undefined, values: Values) {
  const given = <T>(text: string | undefined, parse: (text: string) => T): T | undefined =>
    text === undefined ? undefined : parse(text);
  const choice = <T extends string>(name: Name, choices: readonly T[]): T | undefined =>
    values[name] === undefined ? undefined : checkChoice(`--${name}`, values[name], choices);
  return {
    file,
    output: values.output,
    bits: given(values.bits, (text) => text.split(',').map((part) => integerOf('--bits', part, MAX_BITS))),
    keyBits: given(values['key-bits'], (text) => integerOf('--key-bits', text, MAX_BITS * MAX_DIMS)),
    variant: choice('variant', VARIANTS),
    bounds: given(values.bounds, boundsOf),
    fit: choice('fit', FITS),
    cells: values.cells ?? false,
    dims: given(values.dims, (text) => integerOf('--dims', text, MAX_DIMS)),
    columns: given(values.columns, (text) => text.split(',').map(columnOf)),
    invalid: choice('invalid', ['throw', 'last'] as const),
    delimiter: given(values.delimiter, (text) => DELIMITER_NAMES[text] ?? text),
    decimal: choice('decimal', ['.', ','] as const),
    keyColumn: values['key-column'],
    keyFormat: choice('key-format', ['decimal', 'hex'] as const) ?? 'decimal',
    rows: values.rows ?? false,
    adaptive: ADAPTIVE_FLAGS.some((name) => name in values),
    chunk: given(values.chunk, (text) => integerOf('--chunk', text, 2 ** 32 - 1)),
    within: choice('within', ['path', 'input'] as const),
    memory: given(values.memory, memoryOf),
    temp: values.temp,
    backend: choice('backend', ['auto', 'gpu', 'cpu'] as const),
    kernel: choice('kernel', ['auto', 'loop', 'table', 'circuit'] as const),
    threads: given(values.threads, (text) => integerOf('--threads', text, 1024)),
    json: values.json ?? false,
    quiet: values.quiet ?? false,
  };
}

/** `parseArgs` would take the value in `--bounds -5,0` for a flag. */
function joinNegatives(args: string[]): string[] {
  const isJoined = (at: number): boolean =>
    /^--[a-z-]+$/.test(args[at - 1] ?? '') && /^-[\d.]/.test(args[at] ?? '');
  return args.flatMap((arg, at) => (isJoined(at) ? [] : isJoined(at + 1) ? `${arg}=${args[at + 1]}` : arg));
}

function parse(args: string[]): { values: Values; positionals: string[] } {
  try {
    return parseArgs({ args: joinNegatives(args), options: OPTIONS, allowPositionals: true });
  } catch (error) {
    // The first sentence names the fault; the rest is advice that seldom fits.
    throw new UsageError((error as Error).message.split(/\.\s/)[0]);
  }
}

function checkCombination(command: Command, values: Values): void {
  const own: Name[] = OWN_FLAGS[command];
  const foreign = Object.values(OWN_FLAGS)
    .flat()
    .find((name) => name in values && !own.includes(name));
  if (foreign) throw new UsageError(`${command} does not take --${foreign}`);
  const conflict = CONFLICTS.find((pair) => pair.every((name) => name in values));
  if (conflict) throw new UsageError(`give --${conflict[0]} or --${conflict[1]}, not both`);
  const [adaptive, keyed] = [ADAPTIVE_FLAGS, KEY_FLAGS].map((names) => names.find((name) => name in values));
  if (adaptive && keyed) throw new UsageError(`--${adaptive} makes no keys, so it does not take --${keyed}`);
  if (values.within === 'input' && !('chunk' in values)) {
    throw new UsageError('--within input needs --chunk N, the number of points in a run, such as 5000');
  }
  const empty = Object.entries(values).find(([, value]) => value === '');
  if (empty) throw new UsageError(`--${empty[0]} is empty`);
}

export function parseCommandLine(args: string[]): { command: Command; flags: Flags } | 'help' | 'version' {
  const { values, positionals } = parse(args);
  const [name, file, extra] = positionals;
  if (values.help || name === 'help') return 'help';
  if (values.version) return 'version';
  const commands = Object.keys(OWN_FLAGS);
  if (!commands.includes(name)) {
    throw new UsageError(
      `${name === undefined ? 'no command' : `unknown command '${name}'`}; expected ${commands.join(', ')}`,
    );
  }
  const command = name as Command;
  if (extra !== undefined) {
    throw new UsageError(
      `${command} takes one file, got '${file}' and '${extra}'${'output' in values || command === 'info' || command === 'bench' ? '' : '; name the output with -o'}`,
    );
  }
  checkCombination(command, values);
  const flags = asUsage(() => flagsOf(file, values));
  asUsage(() => checkReadOptions(flags));
  return { command, flags };
}

export function requireFile({ file }: Flags): string {
  if (file === undefined) throw new UsageError('no file given; - stands for stdin');
  return file;
}
