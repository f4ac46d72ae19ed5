// The report of `hilbert-gpu bench`: GPU beside CPU on this machine.
import { checkKernel, kernelsOf } from '../curve/kernels.js';
import { curveId } from '../curve/shape.js';
import { compareBackends, type Measurement, type Trial } from '../measure/compare.js';
import { hasTimestamps } from '../measure/gpu-timing.js';
import { generateScan } from '../measure/scan.js';
import {
  boundsOf,
  type Curve,
  createCurve,
  type EngineOptions,
  fitCurve,
  type Kernel,
  type Points,
} from '../node.js';
import { withEngine } from './engine.js';
import { print } from './output.js';
import { counted } from './summary.js';

export interface BenchRequest {
  scan?: { name: string; points: Points; dims: number };
  curve?: Curve;
  options: NonNullable<Trial['options']>;
  backend?: EngineOptions['backend'];
  kernel?: Kernel | 'auto';
  json: boolean;
}

const GENERATED_POINTS = 2_000_000;
const POINTS_4D = 2 ** 19;

/** The circuit that decodes 4D keys, beside the loop. */
function trial4d(bits: number): Trial {
  const points = new Uint32Array(4 * POINTS_4D).map(
    (_, i) => Math.imul(i * i + i, 0x9e3779b1) >>> (32 - bits),
  );
  return { work: 'decode', curve: createCurve({ dims: 4, bits }), points, kernels: ['circuit', 'loop'] };
}

function table(rows: Measurement[]): string {
  const [{ work, curve, count }] = rows;
  const rate = (row: Measurement | undefined): string =>
    (row
      ? `${(row.pointsPerSecond / 1e6).toFixed(1)} ±${Math.round((50 * (row.high - row.low)) / row.median)}%`
      : ''
    ).padStart(16);
  const lines = rows
    .filter((row) => row.scope === 'end to end')
    .map((row) => {
      const alone = rows.find(({ scope, kernel }) => scope === 'kernel' && kernel === row.kernel);
      return `  ${(row.kernel ? `GPU ${row.kernel}` : 'CPU').padEnd(14)}${rate(alone)}${rate(row)}`;
    });
  const head = `${''.padEnd(16)}${'kernel only'.padStart(16)}${'end to end'.padStart(16)}`;
  return [`\n${work}, ${curve}, ${counted(count, 'point')}`, head, ...lines].join('\n');
}

export async function runBench(request: BenchRequest): Promise<void> {
  const { options, json } = request;
  const scan = request.scan ?? { name: 'a generated scan', points: generateScan(GENERATED_POINTS), dims: 3 };
  const curve = request.curve ?? fitCurve(options.bounds ?? boundsOf(scan.points, scan.dims));
  const kernel = checkKernel(curve, 'decode', request.kernel);
  const trials = (['encode', 'decode'] as const)
    .filter((work) => kernel === 'auto' || kernelsOf(curve, work).includes(kernel))
    .map(
      (work): Trial => ({
        work,
        curve,
        points: scan.points,
        options,
        kernels: kernel === 'auto' ? undefined : [kernel],
      }),
    );

  // Comparing is the point, so even 'auto' takes a software adapter here.
  await withEngine(request.backend === 'cpu' ? 'cpu' : 'gpu', async (engine) => {
    const { description, adapter } = engine.info;
    const timer = engine.device && hasTimestamps(engine.device) ? 'GPU timestamps' : 'the clock';
    if (engine.device) trials.push(trial4d(8), trial4d(32));
    if (!json) {
      await print(`Adapter: ${description}`);
      if (adapter?.software)
        await print('  This driver runs on the CPU, so its figures say nothing about GPU hardware.');
      await print(`Input:   ${scan.name}, on ${curveId(curve)}`);
      await print(
        `Figures: million points a second, median of 5 ± half the quartile range; kernels by ${timer}`,
      );
    }
    const measurements: Measurement[] = [];
    for (const trial of trials) {
      const rows = await compareBackends(engine, { ...trial, rounds: 5, warmUps: 1 });
      measurements.push(...rows);
      if (!json) await print(table(rows));
    }
    const report = { input: scan.name, description, adapter, timer, verified: true, measurements };
    const verdict = adapter
      ? 'Verified: every GPU key and cell equals the CPU path, and a sample of those the reference.'
      : 'Verified: a sample of the keys equals the reference.';
    await print(json ? JSON.stringify(report, null, 2) : `\n${verdict}`);
  });
}
