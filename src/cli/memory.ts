// How `--memory` is shared out, and kept to.
import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { join } from 'node:path';
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

const UNITS = { K: 2 ** 10, M: 2 ** 20, G: 2 ** 30 };
const { K, M } = UNITS;
/** What a worker takes, with its pieces of work. */
const WORKER_BYTES = 24 * M;

const MAX_GARBAGE = 12 * M;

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

function textOf(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

/**
 * The least limit on the process's cgroup or on any above it, in Linux's files under `root`. Node reads only the
 * process's own, while Slurm and systemd's slices set theirs higher up.
 */
export function cgroupMemory(root: string = '/'): number {
  const groups = textOf(join(root, 'proc/self/cgroup')).matchAll(/^\d+:(|memory):(.*)$/gm);
  const limits = [...groups].flatMap(([, controller, path]) => {
    // Only version 1 names the controller.
    const files = controller ? ['memory.limit_in_bytes'] : ['memory.max', 'memory.high'];
    return path.split('/').flatMap((_, depth, names) => {
      const folder = join(root, 'sys/fs/cgroup', controller, ...names.slice(0, depth + 1));
      return files.map((file) => Number(textOf(join(folder, file))) || Infinity);
    });
  });
  return Math.min(...limits);
}

/** All that the machine has, or the container. */
export function machineMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity, cgroupMemory());
}

/**
 * The workers get about an eighth, or up to half if `threads` asks for more. Two that are asked for, and the least
 * that a merge needs, count as part of the process itself.
 */
export function sharesOf({ memory = machineMemory() / 2, threads }: Limits): Shares {
  const affordable = Math.max(0, Math.ceil((memory - 2 * WORKER_BYTES) / 8 / WORKER_BYTES));
  const used = threads
    ? Math.min(threads, 3 + Math.floor(memory / 2 / WORKER_BYTES))
    : Math.min(availableParallelism(), 1 + affordable);
  const working = Math.min(memory / 2, 64 * M + memory / 8);
  return {
    held: memory - working - (used - 1) * WORKER_BYTES,
    run: 0.75 * working,
    merge: 16 * M + 0.25 * working,
    threads: used,
  };
}

let collect: (() => void) | undefined;

/** JavaScript cannot free an array, and the collector would not do so before the next large one is filled. */
export function collectGarbage(): void {
  setFlagsFromString('--expose-gc');
  collect ??= runInNewContext('globalThis.gc');
  // The second run waits for the first to release what it found.
  collect?.();
  collect?.();
}

function oldBytes(): number {
  const spaces = getHeapSpaceStatistics().filter(({ space_name }) =>
    /^(old|large_object)_space$/.test(space_name),
  );
  return spaces.reduce((sum, { space_used_size }) => sum + space_used_size, 0);
}

let liveBytes = 0;

/** For each step of a long job. V8 sizes its heap by the machine, and would let the garbage of parsed text pile up. */
export function limitGarbage(): void {
  liveBytes ||= oldBytes();
  if (oldBytes() < liveBytes + MAX_GARBAGE) return;
  collectGarbage();
  liveBytes = oldBytes();
}
