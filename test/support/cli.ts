import { spawn } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';

export const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

/** A folder that goes when the test ends, as a function from a file's name to its path. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'hilbert-gpu-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return (name = '') => join(folder, name);
}

/** How a child process ended, and what it printed. */
export function outcome(child) {
  const [stdout, stderr] = [child.stdout, child.stderr].map((stream) => {
    const chunks = [];
    stream.on('data', (chunk) => chunks.push(chunk));
    return chunks;
  });
  // A child that refuses its input does not read the rest.
  child.stdin.on('error', () => {});
  return new Promise((resolve, reject) => {
    child.on('error', reject).on('close', (status, signal) => {
      const bytes = Buffer.concat(stdout);
      resolve({ status, signal, bytes, stdout: bytes.toString(), stderr: Buffer.concat(stderr).toString() });
    });
  });
}

export function startCli(args) {
  return spawn(process.execPath, [CLI, ...args]);
}

export function tryCli(args, input = '') {
  const child = startCli(args);
  const result = outcome(child);
  child.stdin.end(input);
  return result;
}

/** Runs the command line, which must succeed. */
export async function runCli(args, input = '') {
  const result = await tryCli(args, input);
  if (result.status !== 0)
    throw new Error(`hilbert-gpu ${args.join(' ')} gave ${result.status}: ${result.stderr}`);
  return result;
}

export function linesOf(text) {
  return text.split(/\r?\n/).filter((line) => line !== '');
}

/** The flags that a summary says reproduce its keys. */
export function printedFlags({ stderr }) {
  return /^same keys: (.*)$/m.exec(stderr)[1].split(' ');
}
