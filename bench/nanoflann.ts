// Native nanoflann as a contender: nanoflann.cpp, compiled for this machine and run in a process of its own.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export interface NanoflannRun {
  buildMs: number;
  searchMs: number;
  /** For each query, the length of its row and then the farthest distance in it. */
  rows: Float32Array;
}

/** Null where it cannot be compiled. */
let folder: string | null | undefined;

/** Compiles it, once. It says why if that fails, as it does with no g++ or no libnanoflann-dev. */
export function hasNanoflann(): boolean {
  if (folder !== undefined) return folder !== null;
  const path = mkdtempSync(join(tmpdir(), 'nanoflann-'));
  process.on('exit', () => rmSync(path, { recursive: true }));
  try {
    execFileSync('g++', ['-O3', '-march=native', '-o', join(path, 'run'), 'bench/nanoflann.cpp'], {
      stdio: 'pipe',
    });
    folder = path;
  } catch (error) {
    console.error(`The rows against nanoflann are left out: ${(error as Error).message}`);
    folder = null;
  }
  return folder !== null;
}

/** `size` is k, or the radius. Its times leave out the start of the process, and the files. */
export function runNanoflann(
  points: Float32Array,
  queries: Float32Array,
  kind: 'nearest' | 'within',
  size: number,
): NanoflannRun {
  const [program, ...files] = ['run', 'points', 'queries', 'rows'].map((name) =>
    join(folder as string, name),
  );
  writeFileSync(files[0], points);
  writeFileSync(files[1], queries);
  const [buildMs, searchMs] = String(execFileSync(program, [...files, kind, String(size)]))
    .split(' ')
    .map(Number);
  return { buildMs, searchMs, rows: new Float32Array(new Uint8Array(readFileSync(files[2])).buffer) };
}
