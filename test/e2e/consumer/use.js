// Uses all three entries, under Node, in a page or in a worker.
import { createCurve, createEngine, sortSync } from 'hilbert-gpu';
import { readPoints } from 'hilbert-gpu/formats';
import { curveWgsl } from 'hilbert-gpu/wgsl';

export async function use(backend) {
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

/** Whether two threads give what one does, and what the engine calls itself. It is left for the host to end. */
export async function useThreads() {
  const curve = createCurve({ dims: 3, bits: 21 });
  const points = new Float32Array(1_500_000).map((_, i) => Math.sin(i * i));
  const engine = await createEngine({ backend: 'cpu', threads: 2 });
  const [{ order, keys }, expected] = [await engine.sort(curve, points), sortSync(curve, points)];
  return {
    description: engine.info.description,
    isSame:
      order.every((index, i) => index === expected.order[i]) &&
      keys.every((word, i) => word === expected.keys[i]),
  };
}

const isIsolated = async () => crossOriginIsolated;

export const calls = { use, useThreads, isIsolated, countLaz, allowsWasm };
