// Node's threads, in the shape of web workers.
import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import type { Thread, ThreadHost } from '../threads/host.js';

/** Hands the worker's module its port, so that the module imports nothing of Node's and serves browsers too. */
const START = `import('node:worker_threads').then(({ parentPort, workerData }) => {
  globalThis.parentPort = parentPort;
  return import(workerData);
})`;

function start(url: string | URL = new URL('../worker.ts', import.meta.url)): Thread {
  // Two letters at least, or a Windows path would pass for a URL.
  const file = /^\w{2,}:/.test(String(url)) ? url : pathToFileURL(url as string);
  // No flags: a program's preloaded modules have no business in these threads.
  const worker = new Worker(START, { eval: true, workerData: String(file), execArgv: [] });
  const thread: Thread = {
    postMessage: (message, transfer) => worker.postMessage(message, transfer as ArrayBuffer[]),
    terminate: () => void worker.terminate(),
  };
  worker.on('message', (data) => thread.onmessage?.({ data } as MessageEvent));
  worker.on('error', (error) => thread.onerror?.({ message: String(error) } as ErrorEvent));
  worker.on('exit', (code) => thread.onerror?.({ message: `it exited with code ${code}` } as ErrorEvent));
  // Last, since a listener for messages would hold the process again.
  worker.unref();
  return thread;
}

export const nodeThreads: ThreadHost = { cores: availableParallelism, start };
