// Uses all three entries, under Node, in a page or in a worker.
import { createCurve, createEngine, sortSync } from 'hilbert-gpu';
import { readPoints } from 'hilbert-gpu/formats';
import { curveWgsl } from 'hilbert-gpu/wgsl';

async function use(backend) {
  const curve = createCurve({ dims: 2, bits: 1 });
  const file = await readPoints(new TextEncoder().encode('x,y\n1,1\n0,0\n1,0\n0,1\n'), 'square.csv');
  const engine = await createEngine({ backend });
  const { order } = sortSync(curve, file.positions);
  const result = {
    backend: engine.backend,
    key: String(createCurve({ dims: 3, bits: 5 }).index([5, 10, 20])),
    keys: [...(await engine.encode(curve, file.positions))],
    order: [...order],
    sortedFile: await new Blob(file.reorder(order)).text(),
    hasWgsl: curveWgsl(curve).includes('fn hilbert_encode('),
  };
  engine.destroy();
  return result;
}

async function countLaz(bytes) {
  return (await readPoints(Uint8Array.from(bytes), 'scan.laz')).count;
}

function allowsWasm() {
  const emptyModule = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0);
  return WebAssembly.compile(emptyModule).then(Boolean, () => false);
}

let hasWorkerHelped = false;

/** For each message from any worker. */
export function noteReply(message) {
  hasWorkerHelped ||= 'block' in message;
}

if (globalThis.Worker) {
  globalThis.Worker = class extends Worker {
    constructor(...args) {
      super(...args);
      this.addEventListener('message', ({ data }) => noteReply(data));
    }
  };
}

/** Sorts until a worker has done part of it, or the engine has given them up. It is left for the host to end. */
async function useThreads(options = { threads: 2 }) {
  const curve = createCurve({ dims: 3, bits: 21 });
  const points = new Float32Array(1_500_000).map((_, i) => Math.sin(i * i));
  const expected = sortSync(curve, points);
  const warnings = [];
  console.warn = (text) => warnings.push(text);
  hasWorkerHelped = false;
  const engine = await createEngine({ backend: 'cpu', ...options });
  let isSame = true;
  // The calling thread may finish a sort before a worker has started.
  for (let turn = 0; turn < 100 && !hasWorkerHelped && engine.info.threads > 1; turn++) {
    const { order, keys } = await engine.sort(curve, points);
    isSame &&=
      order.every((index, i) => index === expected.order[i]) &&
      keys.every((word, i) => word === expected.keys[i]);
  }
  return { isSame, hasWorkerHelped, isAlone: engine.info.threads === 1, warnings };
}

const isIsolated = async () => crossOriginIsolated;

export const calls = { use, useThreads, isIsolated, countLaz, allowsWasm };
