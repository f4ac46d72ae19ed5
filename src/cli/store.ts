// Bytes that are kept for later: in memory while there is room, and then in a temporary file.
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { fileError } from './errors.js';
import type { Flags } from './flags.js';
import { sharesOf } from './memory.js';
import { temporaryName } from './output.js';
import { copyInto, sharedBytes } from './shared-bytes.js';

/** Memory is taken in large pieces, each of which sets the collector off. A page costs nothing until it is used. */
const SLAB_BYTES = 2 ** 27;

const write = promisify(fs.write);

/** Room for a fixed number of bytes. */
export interface Extent {
  readonly length: number;
  /** The bytes themselves, if they are in memory, which threads can share. */
  readonly held?: Uint8Array;
  /** Fills `target` from byte `at` on. */
  read(target: Uint8Array, at: number): void;
  /** `bytes` must stay as they are until it is done. */
  write(bytes: Uint8Array, at: number): Promise<void>;
}

function inMemory(held: Uint8Array): Extent {
  return {
    length: held.length,
    held,
    read: (target, at) => copyInto(target, held.subarray(at, at + target.length)),
    write: async (bytes, at) => copyInto(held, bytes, at),
  };
}

/** Fails before a long job, and not in the middle of it. */
function checkFolder(folder: string): void {
  try {
    fs.accessSync(`${folder}/.`, fs.constants.W_OK | fs.constants.X_OK);
  } catch (error) {
    throw fileError('write', `temporary files in ${folder}`, error);
  }
}

export class Store {
  /** The size of the temporary file. */
  spilled = 0;
  private slab: Uint8Array = new Uint8Array(0);
  private descriptor?: number;
  private readonly writes = new Set<Promise<unknown>>();

  /** `room` is the memory that it may take. */
  constructor(
    private room: number,
    readonly folder: string,
  ) {}

  reserve(length: number): Extent {
    if (length > this.room) return this.onDisk(length);
    this.room -= length;
    if (length > this.slab.length)
      this.slab = sharedBytes(length + Math.floor(Math.min(this.room, SLAB_BYTES)));
    const held = this.slab.subarray(0, length);
    this.slab = this.slab.subarray(length);
    return inMemory(held);
  }

  /** A copy of `bytes`. */
  async keep(bytes: Uint8Array): Promise<Extent> {
    const extent = this.reserve(bytes.length);
    await extent.write(bytes, 0);
    return extent;
  }

  async close(): Promise<void> {
    await Promise.allSettled(this.writes);
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }

  private fault(action: 'read' | 'write', error: unknown): Error {
    const { message } = fileError(action, `a temporary file in ${this.folder}`, error) as Error;
    return new Error(`${message}; name another folder with --temp`);
  }

  /** The file loses its name at once, so the system frees it however the process ends. */
  private open(): number {
    const path = join(this.folder, temporaryName());
    try {
      const descriptor = fs.openSync(path, 'wx+', 0o600);
      fs.unlinkSync(path);
      return descriptor;
    } catch (error) {
      throw this.fault('write', error);
    }
  }

  private onDisk(length: number): Extent {
    this.descriptor ??= this.open();
    const { descriptor, spilled: start } = this;
    this.spilled += length;
    const writeAll = async (bytes: Uint8Array, at: number): Promise<void> => {
      for (let done = 0; done < bytes.length; ) {
        done += (await write(descriptor, bytes, done, bytes.length - done, start + at + done)).bytesWritten;
      }
    };
    return {
      length,
      read: (target, at) => {
        try {
          for (let done = 0; done < target.length; ) {
            const more = fs.readSync(descriptor, target, done, target.length - done, start + at + done);
            if (more === 0) throw new Error('a temporary file was cut short');
            done += more;
          }
        } catch (error) {
          throw this.fault('read', error);
        }
      },
      write: (bytes, at) => {
        const writing = writeAll(bytes, at).catch((error) => Promise.reject(this.fault('write', error)));
        // The caller may go on working, and meet a failure later.
        const forget = (): boolean => this.writes.delete(writing);
        this.writes.add(writing);
        writing.then(forget, forget);
        return writing;
      },
    };
  }
}

/** Without `--temp` it spills into the output's folder or, if there is none, the system's. */
export async function withStore<T>(
  flags: Flags,
  outputFolder: string | undefined,
  use: (store: Store) => Promise<T>,
): Promise<T> {
  const { temp } = flags;
  if (temp !== undefined) checkFolder(temp);
  const store = new Store(sharesOf(flags).held, temp ?? outputFolder ?? tmpdir());
  try {
    return await use(store);
  } finally {
    await store.close();
  }
}

const PAGE_BYTES = 2 ** 20;

/** Bytes of any number, added at the end and read from anywhere. */
export class Spool {
  length = 0;
  private readonly pages: Extent[] = [];
  private readonly lastPage = new Uint8Array(PAGE_BYTES);

  constructor(private readonly store: Store) {}

  async append(bytes: Uint8Array): Promise<void> {
    for (let done = 0; done < bytes.length; ) {
      const filled = this.length % PAGE_BYTES;
      const piece = bytes.subarray(done, done + PAGE_BYTES - filled);
      this.lastPage.set(piece, filled);
      done += piece.length;
      this.length += piece.length;
      if (filled + piece.length === PAGE_BYTES) this.pages.push(await this.store.keep(this.lastPage));
    }
  }

  /** Fills `target` from byte `at` on, as far as the spool goes, and returns that part. */
  read(target: Uint8Array, at: number): Uint8Array {
    const filled = target.subarray(0, Math.max(0, this.length - at));
    for (let done = 0; done < filled.length; ) {
      const from = (at + done) % PAGE_BYTES;
      const piece = filled.subarray(done, done + PAGE_BYTES - from);
      const page = this.pages[Math.floor((at + done) / PAGE_BYTES)];
      if (page) page.read(piece, from);
      else piece.set(this.lastPage.subarray(from, from + piece.length));
      done += piece.length;
    }
    return filled;
  }
}
