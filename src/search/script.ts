// In a file of its own, so that a program which never starts a thread is built with no worker.
import type { Script } from '../threads/work.js';

export const script: Script = (startFile) =>
  startFile?.('./worker.ts', import.meta.url) ??
  new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
