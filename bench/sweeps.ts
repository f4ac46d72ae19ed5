// Speed by number of points, and by number of axes.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { kernelsOf } from '../src/curve/kernels.js';
import { readPoints } from '../src/formats/index.js';
import { compareBackends, type Measurement, type Trial } from '../src/measure/compare.js';
import { boundsOf, createCurve, type Engine } from '../src/node.js';
import { uniformCells, uniformPositions } from './inputs.js';

export type Sample = Measurement & { input: string };

export const SIZES = [1e3, 1e4, 1e5, 1e6, 1e7];
/** A software driver takes many seconds over a larger sort; the ratios cover one. */
const LARGEST_GPU_SORT = 1e6;

/** The scan's points in file order, then copies of them side by side, as Float32 from its lowest corner. */
export async function tiledScan(path: string): Promise<(count: number) => Float32Array> {
  const scan = await readPoints(readFileSync(path), path);
  if (scan.dims !== 3) throw new Error(`${path} has ${scan.dims} axes; the benchmark needs 3`);
  const { min, max } = boundsOf(scan.positions, 3);
  return (count) => {
    const columns = Math.ceil(Math.sqrt(count / scan.count));
    const positions = new Float32Array(3 * count);
    for (let i = 0; i < count; i++) {
      const tile = Math.floor(i / scan.count);
      const steps = [tile % columns, Math.floor(tile / columns), 0];
      for (let axis = 0; axis < 3; axis++) {
        const value = scan.positions[3 * (i % scan.count) + axis];
        positions[3 * i + axis] = value - min[axis] + steps[axis] * (max[axis] - min[axis]);
      }
    }
    return positions;
  };
}

async function sample(engine: Engine | undefined, input: string, trial: Trial): Promise<Sample[]> {
  const rows = await compareBackends(engine, { ...trial, rounds: 5, warmUps: 1 });
  return rows.filter((row) => row.backend === (engine ? 'gpu' : 'cpu')).map((row) => ({ ...row, input }));
}

export async function sweepSizes(
  engine: Engine | undefined,
  scanPath: string | undefined,
): Promise<Sample[]> {
  const curve = createCurve({ dims: 3, bits: 10 });
  const inputs = new Map([['uniform', (count: number): Float32Array => uniformPositions(3 * count)]]);
  if (scanPath) inputs.set(basename(scanPath), await tiledScan(scanPath));
  const samples: Sample[] = [];
  for (const [input, pointsOf] of inputs) {
    for (const count of SIZES) {
      console.error(`  ${count} points, ${input}`);
      const points = pointsOf(count);
      for (const work of ['encode', 'sort'] as const) {
        if (engine && work === 'sort' && count > LARGEST_GPU_SORT) continue;
        samples.push(...(await sample(engine, input, { work, curve, points, kernels: ['table'] })));
      }
    }
  }
  return samples;
}

export async function sweepDims(engine: Engine | undefined): Promise<Sample[]> {
  const samples: Sample[] = [];
  for (const dims of [8, 16, 32]) {
    console.error(`  ${dims} axes`);
    const curve = createCurve({ dims, bits: 16 });
    const points = uniformCells(curve, 2 ** 17);
    for (const work of ['encode', 'decode'] as const) {
      samples.push(
        ...(await sample(engine, `${dims} × 16`, {
          work,
          curve,
          points,
          kernels: kernelsOf(curve, work).slice(0, 1),
        })),
      );
    }
  }
  return samples;
}
