// The first call's latency and a large call's peak memory. Each needs a process that has done nothing else.
import { verifyWords } from '../src/measure/gpu-timing.js';
import { createCurve, createEngine, encodeSync, sortSync } from '../src/node.js';
import { uniformPositions } from './inputs.js';

export interface Footprint {
  work: 'encode' | 'sort';
  /** Milliseconds: `createEngine`, then two calls on 1,000 points. */
  open: number;
  first: number;
  second: number;
  /** How far a call on 10^7 points raised the process's peak memory beyond its output, over that output. */
  extraMemory: number;
}

const COUNT = 1e7;

async function timed<T>(run: () => Promise<T>): Promise<[number, T]> {
  const start = performance.now();
  const result = await run();
  return [performance.now() - start, result];
}

export async function measureFootprint(backend: 'gpu' | 'cpu', work: Footprint['work']): Promise<Footprint> {
  const curve = createCurve({ dims: 3, bits: 10 });
  const points = uniformPositions(3 * COUNT);
  const few = points.subarray(0, 3000);
  const [open, engine] = await timed(() => createEngine({ backend }));
  const call = async (input: Float32Array): Promise<Uint32Array> =>
    work === 'sort' ? (await engine.sort(curve, input)).order : engine.encode(curve, input);
  const [first, firstResult] = await timed(() => call(few));
  const [second, secondResult] = await timed(() => call(few));
  const before = process.memoryUsage.rss();
  const result = await call(points);
  const growth = 1024 * process.resourceUsage().maxRSS - before;
  engine.destroy();

  const expected = (input: Float32Array): Uint32Array =>
    work === 'sort' ? sortSync(curve, input).order : encodeSync(curve, input);
  verifyWords('the first call', firstResult, expected(few));
  verifyWords('the second call', secondResult, expected(few));
  verifyWords('the large call', result, expected(points));
  return { work, open, first, second, extraMemory: growth / (COUNT * (work === 'sort' ? 8 : 4)) - 1 };
}
