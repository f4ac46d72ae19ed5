import { createEngine, type Engine } from '../node.js';
import type { Flags } from './flags.js';
import { sharesOf } from './memory.js';

/** On the CPU the engine takes every core, as far as `limits` allow. */
export async function withEngine<T>(
  backend: Flags['backend'],
  use: (engine: Engine) => Promise<T>,
  limits: Partial<Flags> = {},
): Promise<T> {
  const workerUrl = new URL('./worker.ts', import.meta.url);
  const engine = await createEngine({ backend, threads: sharesOf(limits).threads, workerUrl });
  try {
    return await use(engine);
  } finally {
    engine.destroy();
  }
}
