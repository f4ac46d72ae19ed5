import { readSync, type Stats } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { FormatError } from '../formats/error.js';
import { Source, WINDOW_BYTES } from '../formats/source.js';
import { fileError } from './errors.js';
import { showProgress } from './progress.js';
import { Spool, type Store } from './store.js';

/** One read takes less than 2 GiB; less still lets progress show. */
const READ_BYTES = 64 * WINDOW_BYTES;
/** Most of a large read is the system clearing new pages, which threads can share. */
const READERS = 4;

/** A file or a pipe to read from. A regular file, or a pipe once it is held, can be read again and from anywhere. */
export class Input {
  /** What a pipe gave, once it is held. */
  private held?: Spool;
  private cached: { at: number; bytes: Uint8Array } = { at: 0, bytes: new Uint8Array(0) };

  /** Without a handle it is stdin. `stats` are given for a regular file. */
  constructor(
    readonly name: string,
    private readonly handle?: FileHandle,
    private readonly stats?: Stats,
  ) {}

  get isHeld(): boolean {
    return this.held !== undefined;
  }

  /** It is 0 for a pipe that is not held. */
  get size(): number {
    return this.held?.length ?? this.stats?.size ?? 0;
  }

  /** One read, from byte `at` or else from where a pipe stands. Gives the part of `target` that it filled. */
  private async read(target: Uint8Array, at: number): Promise<Uint8Array> {
    if (this.held) return this.held.read(target, at);
    const position = this.stats ? at : null;
    try {
      const { bytesRead } = await (this.handle as FileHandle).read(target, 0, target.length, position);
      return target.subarray(0, bytesRead);
    } catch (error) {
      throw fileError('read', this.name, error);
    }
  }

  /** As `read`, of a regular file or a held pipe, for the rewriter, which does not wait. */
  private readNow(target: Uint8Array, at: number): Uint8Array {
    if (this.held) return this.held.read(target, at);
    try {
      return target.subarray(0, readSync((this.handle as FileHandle).fd, target, 0, target.length, at));
    } catch (error) {
      throw fileError('read', this.name, error);
    }
  }

  private async *pieces(): AsyncGenerator<Uint8Array> {
    if (!this.handle && !this.held) {
      try {
        return yield* process.stdin;
      } catch (error) {
        throw fileError('read', this.name, error);
      }
    }
    const buffers = [new Uint8Array(WINDOW_BYTES), new Uint8Array(WINDOW_BYTES)];
    let ahead: Promise<Uint8Array> | undefined;
    for (let at = 0; ; buffers.reverse()) {
      const piece = await (ahead ?? this.read(buffers[0], at));
      if (piece.length === 0) return;
      at += piece.length;
      // Not of a pipe, which might never answer a read that is no longer wanted.
      ahead = this.stats && this.read(buffers[1], at);
      ahead?.catch(() => {});
      yield piece;
    }
  }

  private async *chunks(stage: string): AsyncGenerator<Uint8Array> {
    let done = 0;
    for await (const chunk of this.pieces()) {
      yield chunk;
      done += chunk.length;
      showProgress(stage, done, this.size);
    }
  }

  /** One pass over the input. A pipe allows only one, unless it is held. */
  source(stage: string): Source {
    if (!this.stats && !this.held) return new Source(this.name, this.chunks(stage));
    return new Source(this.name, this.chunks(stage), this.size, async (at, length) => {
      const bytes = new Uint8Array(Math.max(0, Math.min(length, this.size - at)));
      await this.fill(bytes, at);
      return bytes;
    });
  }

  /** Keeps all that a pipe gives. */
  async hold(store: Store): Promise<void> {
    if (this.stats) return;
    const spool = new Spool(store);
    for await (const chunk of this.chunks('reading')) await spool.append(chunk);
    this.held = spool;
  }

  private changed(): FormatError {
    return new FormatError(`${this.name}: the file changed while it was being read`);
  }

  /** Fills `target` from byte `at` on. */
  async fill(target: Uint8Array, at: number, report?: (bytes: number) => void): Promise<void> {
    for (let done = 0; done < target.length; ) {
      const { length } = await this.read(target.subarray(done, done + READ_BYTES), at + done);
      if (length === 0) throw this.changed();
      done += length;
      report?.(length);
    }
  }

  /** Some bytes from `at` on, up to `end` at most. It reads ahead for the next call, until which they are valid. */
  window(at: number, end: number): Uint8Array {
    if (at < this.cached.at || at >= this.cached.at + this.cached.bytes.length) {
      const { buffer } = this.cached.bytes.length > 0 ? this.cached.bytes : new Uint8Array(WINDOW_BYTES);
      this.cached = { at, bytes: this.readNow(new Uint8Array(buffer), at) };
      if (this.cached.bytes.length === 0) throw this.changed();
    }
    return this.cached.bytes.subarray(at - this.cached.at, end - this.cached.at);
  }

  /** The whole input. It is the last reading. */
  async bytes(): Promise<Uint8Array> {
    const bytes = new Uint8Array(this.size);
    const startOf = (share: number): number => Math.floor((share * bytes.length) / READERS);
    let done = 0;
    const report = (more: number): void => {
      done += more;
      showProgress('loading', done, bytes.length);
    };
    await Promise.all(
      Array.from({ length: READERS }, (_, i) =>
        this.fill(bytes.subarray(startOf(i), startOf(i + 1)), startOf(i), report),
      ),
    );
    await this.finish();
    return bytes;
  }

  /** Checks that every pass saw the same file. Closes it too, since Windows will not replace an open one. */
  async finish(): Promise<void> {
    const now = this.stats && (await this.handle?.stat());
    if (now?.size !== this.stats?.size || now?.mtimeMs !== this.stats?.mtimeMs) throw this.changed();
    await this.close();
  }

  async close(): Promise<void> {
    if (this.handle) await this.handle.close();
    else process.stdin.destroy();
  }
}

async function openInput(path: string): Promise<Input> {
  if (path === '-') return new Input('stdin');
  try {
    const handle = await open(path);
    const stats = await handle.stat();
    return new Input(path, handle, stats.isFile() ? stats : undefined);
  } catch (error) {
    throw fileError('read', path, error);
  }
}

export async function withInput<T>(path: string, use: (input: Input) => Promise<T>): Promise<T> {
  const input = await openInput(path);
  try {
    return await use(input);
  } finally {
    await input.close();
  }
}
