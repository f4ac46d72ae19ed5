// A file is written whole or not at all.
import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { fileError } from './errors.js';
import { clearProgress } from './progress.js';
import { copyInto } from './shared-bytes.js';

export type Pieces = Iterable<Uint8Array> | AsyncIterable<Uint8Array>;

const STDIN = 0;
const STDOUT = 1;
/** Enough for a usual piece, and little enough to let Ctrl-C through. */
const WRITE_BYTES = 2 ** 22;
const FLUSH_BYTES = 2 ** 25;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
/** How a rename fails while a virus scanner, an indexer or a viewer has either file open. */
const LOCKED = ['EPERM', 'EACCES', 'EBUSY'];
/** Ten seconds in all: enough for a scanner, and little to lose where the refusal is for good. */
const RETRY_MILLISECONDS = [10, 40, 150, 300, 500, 1000, 2000, 3000, 3000];

const write = promisify(fs.write);
const fsync = promisify(fs.fsync);

export function isStdout(path: string | undefined): path is undefined | '-' | '/dev/stdout' {
  return path === undefined || path === '-' || path === '/dev/stdout';
}

async function* inParts(pieces: Pieces): AsyncGenerator<Uint8Array> {
  for await (const piece of pieces) {
    for (let at = 0; at < piece.length; at += WRITE_BYTES) yield piece.subarray(at, at + WRITE_BYTES);
  }
}

async function writeAll(descriptor: number, bytes: Uint8Array): Promise<void> {
  for (let at = 0; at < bytes.length; ) at += (await write(descriptor, bytes.subarray(at))).bytesWritten;
}

/**
 * Writes each part while the next is made: from a copy, since the next may reuse its memory. A file that `isFlushed`
 * at the end is flushed along the way too, so that the disk works meanwhile.
 */
async function pourInto(descriptor: number, pieces: Pieces, isFlushed: boolean = false): Promise<void> {
  const copy = new Uint8Array(WRITE_BYTES);
  let writing: Promise<void> | undefined;
  let flushing: Promise<void> | undefined;
  let unflushed = 0;
  try {
    for await (const part of inParts(pieces)) {
      await writing;
      unflushed += part.length;
      if (isFlushed && !flushing && unflushed > FLUSH_BYTES) {
        unflushed = 0;
        flushing = fsync(descriptor).then(() => {
          flushing = undefined;
        });
        flushing.catch(() => {});
      }
      copyInto(copy, part);
      writing = writeAll(descriptor, copy.subarray(0, part.length));
      // A failure is met at the next await.
      writing.catch(() => {});
    }
  } finally {
    await Promise.allSettled([writing, flushing]);
  }
  await Promise.all([writing, flushing]);
}

async function pourIntoStdout(pieces: Pieces): Promise<void> {
  // For a file, Node's stream would not notice that a full disk took only part of a write.
  if (fs.fstatSync(STDOUT).isFile()) return pourInto(STDOUT, pieces);
  for await (const part of inParts(pieces)) {
    if (process.stdout.isTTY) clearProgress();
    await new Promise<void>((done, fail) =>
      process.stdout.write(part, (error) => (error ? fail(error) : done())),
    );
  }
}

/** The real path of the folder that holds `path`. */
function folderOf(path: string): string {
  try {
    return fs.realpathSync.native(dirname(path));
  } catch {
    // Windows has no answer for some RAM disks and mounted drives. Node's own way misreads `link/..`, so it is second.
    return fs.realpathSync(dirname(path));
  }
}

/** The file that a path leads to through symbolic links. It need not exist. */
export function follow(path: string): string {
  if (!fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return path;
  return follow(resolve(folderOf(path), fs.readlinkSync(path)));
}

/** Checks that `path` can be written. Gives the file to replace, or nothing for a device or a pipe. */
function targetOf(path: string): { target: string; old?: fs.Stats } | undefined {
  const old = fs.statSync(path, { throwIfNoEntry: false });
  if (old?.isDirectory() || /[\\/]$/.test(path)) throw new Error(`cannot write ${path}: it is a directory`);
  if (old) fs.accessSync(path, fs.constants.W_OK);
  if (old && (!old.isFile() || path.startsWith('/dev/fd/') || path === '/dev/stderr')) return undefined;
  const target = follow(path);
  fs.accessSync(dirname(target), fs.constants.W_OK);
  return { target, old };
}

/** What tells a regular file from every other, whatever its name. */
function identityOf(file: string | number): string | undefined {
  try {
    const stats =
      typeof file === 'number' ? fs.fstatSync(file, { bigint: true }) : fs.statSync(file, { bigint: true });
    // Some of Windows' file systems give every file the number 0.
    return stats.isFile() && stats.ino ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    // Whoever opens it reports that.
    return undefined;
  }
}

/** A stream is written as it goes, so it would change the input while that is being read. */
function refuseOwnInput(stream: string | number, input: string): void {
  const identity = identityOf(stream);
  if (!identity || identity !== identityOf(input === '-' ? STDIN : input)) return;
  const name = input === '-' ? 'the file on stdin' : input;
  throw new Error(`the output is redirected into the input, ${name}; to replace a file, name it with -o`);
}

/** Fails before a long job on `input`, and not after it. Gives the output's folder, if it is a file. */
export function checkOutput(path: string | undefined, input: string): string | undefined {
  try {
    const file = isStdout(path) ? undefined : targetOf(path);
    if (!file) refuseOwnInput(isStdout(path) ? STDOUT : path, input);
    return file && dirname(file.target);
  } catch (error) {
    throw fileError('write', path ?? 'stdout', error);
  }
}

function inherit(descriptor: number, old: fs.Stats): void {
  const steps = [
    () => fs.fchownSync(descriptor, -1, old.gid),
    () => fs.fchownSync(descriptor, old.uid, -1),
    () => fs.fchmodSync(descriptor, old.mode),
  ];
  for (const step of steps) {
    try {
      step();
    } catch {
      // Only root may give a file away, and some file systems have no owners or modes.
    }
  }
}

export function temporaryName(): string {
  return `.hilbert-gpu-${Math.random().toString(36).slice(2)}.tmp`;
}

async function renameWhenFree(from: string, to: string): Promise<void> {
  for (const milliseconds of RETRY_MILLISECONDS) {
    try {
      return fs.renameSync(from, to);
    } catch (error) {
      if (!LOCKED.includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
    }
    await sleep(milliseconds);
  }
  fs.renameSync(from, to);
}

/** A whole file beside `target`, under a temporary name. Unless it gets to be whole, it is removed. */
async function writeBeside(target: string, old: fs.Stats | undefined, pieces: Pieces): Promise<string> {
  const temporary = join(folderOf(target), temporaryName());
  let isWhole = false;
  const cleanUp = (): void => {
    if (!isWhole) fs.rmSync(temporary, { force: true });
    for (const signal of SIGNALS) process.off(signal, interrupt);
    process.off('exit', cleanUp);
  };
  // Dying of the signal itself tells a calling shell to stop too.
  const interrupt = (signal: NodeJS.Signals): void => {
    cleanUp();
    clearProgress();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, interrupt);
  process.on('exit', cleanUp);
  try {
    const descriptor = fs.openSync(temporary, 'wx', old ? old.mode & 0o700 : 0o666);
    try {
      await pourInto(descriptor, pieces, true);
      if (old) inherit(descriptor, old);
      await fsync(descriptor);
    } finally {
      fs.closeSync(descriptor);
    }
    isWhole = true;
    return temporary;
  } finally {
    cleanUp();
  }
}

async function replace(target: string, old: fs.Stats | undefined, pieces: Pieces): Promise<void> {
  const temporary = await writeBeside(target, old, pieces);
  try {
    await renameWhenFree(temporary, target);
  } catch (error) {
    // It may be the only copy: the input may have been a pipe.
    if (!fs.existsSync(temporary)) throw error;
    const { message } = fileError('write', target, error) as Error;
    throw new Error(`${message}; the whole result is kept as ${temporary}`);
  }
}

/** Writes to `path`, or to stdout without one. */
export async function writeOutput(path: string | undefined, pieces: Pieces): Promise<void> {
  try {
    if (isStdout(path)) return await pourIntoStdout(pieces);
    const file = targetOf(path);
    if (file) return await replace(file.target, file.old, pieces);
    const descriptor = fs.openSync(path, 'a');
    await pourInto(descriptor, pieces).finally(() => fs.closeSync(descriptor));
  } catch (error) {
    throw fileError('write', isStdout(path) ? 'stdout' : path, error);
  }
}

export function print(text: string): Promise<void> {
  return writeOutput(undefined, [Buffer.from(`${text}\n`)]);
}
