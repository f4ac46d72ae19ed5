// How long a read-back takes at the least. Firefox answers each one after 100 ms, whatever the work.
import type { GpuContext } from '../gpu/context.js';
import { MAP_MODE_READ, USAGE } from '../gpu/flags.js';

/** The default crossovers allow for a read-back that is quicker than this. */
const QUICK_MS = 20;
/** A busy thread or GPU can make one or two look slow. */
const TRIES = 3;

/** Milliseconds, or 0 if one was quick. */
async function timeReadBack(context: GpuContext): Promise<number> {
  const buffer = await context.checked(() =>
    context.device.createBuffer({ label: 'hilbert-gpu read-back time', size: 4, usage: USAGE.MAP_READ }),
  );
  try {
    let least = Infinity;
    for (let turn = 0; turn < TRIES && least >= QUICK_MS; turn++) {
      const start = performance.now();
      await context.wait(buffer.mapAsync(MAP_MODE_READ));
      least = Math.min(least, performance.now() - start);
      buffer.unmap();
    }
    return least < QUICK_MS ? 0 : least;
  } finally {
    buffer.destroy();
  }
}

/** It measures while the GPU is idle: from the start, or else once the first call is over. */
export class ReadBackTime {
  readonly #context: GpuContext;
  #ms?: number;
  #measuring?: Promise<void>;
  #callsBegun = 0;
  #callsEnded = 0;

  constructor(context: GpuContext) {
    this.#context = context;
    this.#measure();
  }

  /** Milliseconds, or 0 if read-backs are quick or not yet timed. A first call does not wait for that. */
  async get(): Promise<number> {
    if (this.#ms === undefined && this.#callsEnded > 0) await this.#measuring;
    // A slow time may have come from a busy spell, so it is checked again for later calls.
    if (this.#ms) this.#measure();
    return this.#ms ?? 0;
  }

  /** Runs a call that uses the GPU. */
  async during<Result>(call: () => Promise<Result>): Promise<Result> {
    this.#callsBegun++;
    const result = await call().finally(() => this.#callsEnded++);
    if (this.#ms === undefined) this.#measure();
    return result;
  }

  #measure(): void {
    if (this.#measuring || this.#callsBegun > this.#callsEnded) return;
    const begun = this.#callsBegun;
    this.#measuring = timeReadBack(this.#context)
      // A GPU that fails is for the calls to meet.
      .catch(() => 0)
      .then((ms) => {
        this.#measuring = undefined;
        // Behind a call's work, only a quick time says anything.
        if (ms === 0 || begun === this.#callsBegun) this.#ms = Math.min(ms, this.#ms ?? ms);
        else if (this.#ms === undefined) this.#measure();
        return this.#measuring;
      });
  }
}
