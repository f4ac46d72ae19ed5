// Measures on a device of its own, so the page stays live and ending the worker frees everything.
import { boundsOf, createCurve, createEngine, type Engine, type EngineInfo } from 'hilbert-gpu';
import { compareBackends, type Measurement } from '../../src/measure/compare.js';
import { compareNearest, nearestLimit } from '../../src/measure/nearest.js';
import { generateScan } from '../../src/measure/scan.js';
import { serve } from '../common/remote.js';
import { ROUNDS, type Step } from './plan.js';

let engine: Engine;
let cpu: Engine;
let scan = new Float32Array();

/** The generated scan: from above in 2D, and with the time of each pulse in 4D. */
function pointsOf(count: number, dims: number): Float32Array {
  if (scan.length !== 3 * count) scan = generateScan(count);
  if (dims === 3) return scan;
  const points = new Float32Array(dims * count);
  for (let i = 0; i < count; i++) {
    for (let axis = 0; axis < dims; axis++)
      points[dims * i + axis] = axis < 3 ? scan[3 * i + axis] : (1000 * i) / count;
  }
  return points;
}

const api = {
  async open(): Promise<EngineInfo & { timer: string; largestSearch: number }> {
    cpu = await createEngine({ backend: 'cpu', threads: 'auto' });
    engine = await createEngine({ backend: 'gpu' }).catch(() => cpu);
    const { description, adapter } = engine.info;
    const timer = engine.device?.features.has('timestamp-query') ? 'GPU timestamps' : 'the clock';
    const largestSearch = nearestLimit(engine.info);
    return { description, adapter, threads: cpu.info.threads, timer, largestSearch };
  },

  measure({ curve, work, count }: Step): Promise<Measurement[]> {
    const points = pointsOf(count, curve.dims);
    const rules = { cpu, rounds: ROUNDS, warmUps: 2 };
    if (work === 'nearest') return compareNearest(engine, { points, dims: curve.dims, ...rules });
    const options = { bounds: boundsOf(points, curve.dims) };
    return compareBackends(engine, { work, curve: createCurve(curve), points, options, ...rules });
  },
};

export type BenchmarkApi = typeof api;
serve(api);
