import type { Script } from '../threads/work.js';

export const script: Script = (startFile) =>
  startFile?.('./worker.ts', import.meta.url) ??
  new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
