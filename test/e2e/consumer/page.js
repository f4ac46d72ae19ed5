import { calls } from './use.js';

globalThis.callIn = {
  page: (name, argument) => calls[name](argument),
  worker: (name, argument) =>
    new Promise((resolve, reject) => {
      const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' });
      worker.onmessage = ({ data }) => (data.error ? reject(data.error) : resolve(data.result));
      worker.onerror = (event) => reject(new Error(event.message ?? 'the worker did not load'));
      worker.postMessage({ name, argument });
    }),
};
