import type { Stats } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { FormatError } from '../formats/error.js';
import { MAX_BYTES, pastLimit } from '../formats/scan.js';
import { Source, WINDOW_BYTES } from '../formats/source.js';
import { fileError } from './errors.js';
import { showProgress } from './progress.js';

/** One read takes less than 2 GiB; less still lets progress show. */
const READ_BYTES = 64 * WINDOW_BYTES;
/** Most of a large read is the system clearing new pages, which threads can share. */
const READERS = 4;

/** A file or a pipe to read from. */
export class Input {
  /** What a pipe gave, once it is held. */
  private held?: Uint8Array[];
  private size?: number;

  /** Without a handle it is stdin. `stats` are given for a regular file, which can be read again. */
  constructor(
    readonly name: string,
    private readonly handle?: FileHandle,
    private readonly stats?: Stats,
  ) {
    this.size = stats?.size;
  }

  private async *read(): AsyncGenerator<Uint8Array> {
    try {
      if (!this.handle) return yield* process.stdin;
      const buffer = new Uint8Array(WINDOW_BYTES);
      for (let at = 0; ; ) {
        const { bytesRead } = await this.handle.read(buffer, 0, buffer.length, this.stats ? at : null);
        if (bytesRead === 0) return;
        at += bytesRead;
        yield buffer.subarray(0, bytesRead);
      }
    } catch (error) {
      throw fileError('read', this.name, error);
    }
  }

  private async *chunks(stage: string): AsyncGenerator<Uint8Array> {
    let done = 0;
    for await (const chunk of this.held ?? this.read()) {
      yield chunk;
      done += chunk.length;
      showProgress(stage, done, this.size);
    }
  }

  private async readAt(offset: number, length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(Math.max(0, Math.min(length, (this.size ?? 0) - offset)));
    if (this.held) {
      let at = -offset;
      for (const chunk of this.held) {
        if (at < bytes.length && at + chunk.length > 0)
          bytes.set(chunk.subarray(Math.max(0, -at), bytes.length - at), Math.max(0, at));
        at += chunk.length;
      }
      return bytes;
    }
    const read = await this.handle?.read(bytes, 0, bytes.length, offset).catch((error) => {
      throw fileError('read', this.name, error);
    });
    return bytes.subarray(0, read?.bytesRead);
  }

  /** One pass over the input. A pipe allows only one, unless it is held. */
  source(stage: string): Source {
    const readAt = this.size === undefined ? undefined : this.readAt.bind(this);
    return new Source(this.name, this.chunks(stage), this.size, readAt);
  }

  /** Keeps a pipe's bytes in memory, so that they can be read again. */
  async hold(): Promise<void> {
    if (this.size !== undefined) return;
    const held: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of this.chunks('reading')) {
      size += chunk.length;
      if (size > MAX_BYTES) throw new FormatError(`${this.name}: ${pastLimit('the pipe gave more bytes')}`);
      held.push(this.handle ? chunk.slice() : chunk);
    }
    this.held = held;
    this.size = size;
  }

  /** Stops short only if the file has shrunk, which `finish` notices. */
  private async fill(handle: FileHandle, bytes: Uint8Array): Promise<void> {
    let done = 0;
    const readShare = async (reader: number): Promise<void> => {
      const startOf = (share: number): number => Math.floor((share * bytes.length) / READERS);
      for (let at = startOf(reader), end = startOf(reader + 1); at < end; ) {
        const piece = bytes.subarray(at, Math.min(end, at + READ_BYTES));
        const { bytesRead } = await handle.read(piece, 0, piece.length, at);
        if (bytesRead === 0) return;
        at += bytesRead;
        done += bytesRead;
        showProgress('loading', done, bytes.length);
      }
    };
    await Promise.all(Array.from({ length: READERS }, (_, reader) => readShare(reader))).catch((error) => {
      throw fileError('read', this.name, error);
    });
  }

  /** All of a regular file or a held pipe. It is the last reading. */
  async bytes(): Promise<Uint8Array> {
    const bytes = new Uint8Array(this.size ?? 0);
    let at = 0;
    for (const chunk of this.held?.splice(0) ?? []) {
      bytes.set(chunk, at);
      at += chunk.length;
    }
    if (this.handle && this.stats) await this.fill(this.handle, bytes);
    await this.finish();
    return bytes;
  }

  /** Checks that every pass saw the same file. Closes it too, since Windows will not replace an open one. */
  async finish(): Promise<void> {
    const now = this.stats && (await this.handle?.stat());
    if (now?.size !== this.stats?.size || now?.mtimeMs !== this.stats?.mtimeMs) {
      throw new FormatError(`${this.name}: the file changed while it was being read`);
    }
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
