import { createEngine, type Engine } from '../node.js';
import type { Flags } from './flags.js';

export async function withEngine<T>(
  backend: Flags['backend'],
  use: (engine: Engine) => Promise<T>,
): Promise<T> {
  const engine = await createEngine({ backend });
  try {
    return await use(engine);
  } finally {
    engine.destroy();
  }
}
