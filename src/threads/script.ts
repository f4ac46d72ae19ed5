// Web workers. A bundler emits the worker's file if it keeps any of this module, so the build keeps it apart.
import type { ThreadHost } from './host.js';

export const webThreads: ThreadHost = {
  cores: () => (typeof Worker === 'function' ? globalThis.navigator?.hardwareConcurrency || 1 : 0),
  // Bundlers find a worker only by exactly these words.
  start: (url) =>
    url
      ? new Worker(url, { type: 'module' })
      : new Worker(new URL('../worker.ts', import.meta.url), { type: 'module' }),
};
