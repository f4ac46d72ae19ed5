import { calls } from './use.js';

self.onmessage = ({ data }) =>
  calls[data.name](data.argument).then(
    (result) => postMessage({ result }),
    (error) => postMessage({ error }),
  );
