import { inFlags } from './errors.js';
import type { Flags } from './flags.js';
import type { Verdict } from './judge.js';
import { type Keying, reproducingFlags } from './keying.js';
import type { Pass } from './points.js';
import { clearProgress } from './progress.js';

export function counted(count: number, noun: string): string {
  // Not toLocaleString, whose first call takes 20 ms.
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ',')} ${noun}${count === 1 ? '' : 's'}`;
}

export function rounded(value: number, digits: number = 4): number {
  return Number(value.toPrecision(digits));
}

export function elapsed(): string {
  return `${(performance.now() / 1000).toFixed(2)} s`;
}

/** What a user might not expect of the points. */
export function notesOf(
  { survey: { invalid, outside }, notes }: Pass,
  isAdaptive: boolean = false,
): string[] {
  const all = notes.map(inFlags);
  if (invalid > 0)
    all.push(`${counted(invalid, 'invalid point')} ${isAdaptive ? 'went last' : 'got the largest key'}`);
  if (outside > 0) all.push(`${counted(outside, 'point')} outside --bounds got the key of the nearest cell`);
  return all;
}

/** For a command that writes keys: the file's units may have changed the grid that the flags alone would give. */
export function decodingNotes(flags: Flags, keying: Keying): string[] {
  if (!flags.bounds || keying.options.fit === flags.fit) return [];
  return [`the file's units shaped the grid, so decode needs ${reproducingFlags(flags, keying)}`];
}

/** The lines on how good a sort's order is. `after` is its mean step. */
export function qualityLines(
  { survey: { steps } }: Pass,
  after: number,
  { advice, isUseless }: Verdict,
): string[] {
  if (isUseless) return ['mean step: no guide to this order; see the note', ...advice];
  const unit = steps.isInMetres ? ', in metres' : '';
  return [`mean step: ${rounded(steps.mean)} before, ${rounded(after)} after${unit}`, ...advice];
}

/** Notes are printed even with `--quiet`. */
export function summarize({ quiet }: Flags, lines: string[], notes: string[] = []): void {
  clearProgress();
  for (const line of [...(quiet ? [] : lines), ...notes.map((note) => `note: ${note}`)])
    process.stderr.write(`${line}\n`);
}
