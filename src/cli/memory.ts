// How `--memory` is shared out.
import { availableParallelism, totalmem } from 'node:os';

const UNITS = { K: 2 ** 10, M: 2 ** 20, G: 2 ** 30 };
const { K, M } = UNITS;
/** What a worker takes, with its pieces of work. */
const WORKER_BYTES = 24 * M;

interface Limits {
  memory?: number;
  threads?: number;
}

export interface Shares {
  /** For bytes that would otherwise go to the disk. */
  held: number;
  /** For sorting one run. */
  run: number;
  /** For the windows of a merge. */
  merge: number;
  threads: number;
}

/** The bytes in a size such as `100M`. */
export function parseSize(text: string): number | undefined {
  const [, number, unit] = /^(\d+\.?\d*|\.\d+) ?([KMG])(I?B)?$/.exec(text.trim().toUpperCase()) ?? [];
  return Math.ceil(Number(number) * UNITS[unit as keyof typeof UNITS]) || undefined;
}

/** As `--memory` takes it, rounded up. */
export function showSize(bytes: number): string {
  const [unit, size] = Object.entries(UNITS).findLast(([, size]) => bytes >= size) ?? ['K', K];
  return `${Math.ceil((10 * bytes) / size) / 10}${unit}`;
}

/** All that the machine has, or the container. */
export function machineMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

/** One worker counts as part of the process itself. Unless `threads` says how many, the others get a sixteenth. */
export function sharesOf({ memory = machineMemory() / 2, threads }: Limits): Shares {
  const used = threads ?? Math.min(availableParallelism(), 2 + Math.floor(memory / 16 / WORKER_BYTES));
  const working = Math.min(memory / 2, 64 * M + memory / 16);
  return {
    held: memory - working - Math.max(0, used - 2) * WORKER_BYTES,
    run: Math.max(used * 24 * K, 0.75 * working),
    merge: Math.max(24 * M, 0.25 * working),
    threads: used,
  };
}
