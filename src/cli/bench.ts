// The report of `hilbert-gpu bench`: GPU beside CPU on this machine.
import { checkKernel, kernelsOf } from '../curve/kernels.js';
import { curveId } from '../curve/shape.js';
import { scalePositions } from '../formats/units.js';
import { compareBackends, type Measurement, type Trial } from '../measure/compare.js';
import { hasTimestamps } from '../measure/gpu-timing.js';
import { compareNearest, K, MAX_TREE_DIMS, nearestLimit } from '../measure/nearest.js';
import { type RatedOrder, RUN, rateOrders } from '../measure/quality.js';
import { generateScan } from '../measure/scan.js';
import { boundsOf, type Curve, createCurve, type EngineOptions, fitCurve, type Kernel } from '../node.js';
import { withEngine } from './engine.js';
import { print } from './output.js';
import { counted } from './summary.js';

export interface BenchRequest {
  scan?: { name: string; points: Float64Array; dims: number; scales?: number[] };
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

/** The first `most` points as f32. They are moved to their median, or map coordinates would lose their decimals. */
function nearOrigin(points: Float32Array | Float64Array, dims: number, most: number): Float32Array {
  const part = points.subarray(0, most * dims);
  const medians = Array.from({ length: dims }, (_, axis) => {
    const values = part.filter((value, at) => at % dims === axis && Number.isFinite(value)).sort();
    return values[values.length >> 1] ?? 0;
  });
  return new Float32Array(part.length).map((_, at) => part[at] - medians[at % dims]);
}

function millions(rate: number): string {
  return rate < 1e6 ? (rate / 1e6).toPrecision(2) : (rate / 1e6).toFixed(1);
}

function table(rows: Measurement[]): string {
  const [{ work, curve, count }] = rows;
  const rate = (row: Measurement | undefined): string =>
    (row
      ? `${millions(row.pointsPerSecond)} ±${Math.round((50 * (row.high - row.low)) / row.median)}%`
      : ''
    ).padStart(16);
  const lines = rows
    .filter((row) => row.scope === 'end to end')
    .map((row) => {
      const alone = rows.find(({ scope, kernel }) => scope === 'kernel' && kernel === row.kernel);
      return `  ${(row.kernel ? `GPU ${row.kernel}` : 'CPU').padEnd(14)}${rate(alone)}${rate(row)}`;
    });
  const head = `${''.padEnd(16)}${'kernel only'.padStart(16)}${'end to end'.padStart(16)}`;
  const title = work === 'nearest' ? `build a tree and find the ${K} nearest` : work;
  return [`\n${title}, ${curve}, ${counted(count, 'point')}`, head, ...lines].join('\n');
}

const ORDER_LABELS: Record<string, string> = {
  morton: 'Morton',
  default: 'default curve',
  continuous: '--variant continuous',
  adaptive: '--adaptive',
  chunked: `--chunk ${RUN}`,
};

function qualityTable(orders: RatedOrder[]): string {
  const [morton] = orders;
  if (!(morton.step > 0 && morton.step < Infinity)) return '\nThese points have no order to rate.';
  const cell = (order: RatedOrder, figure: 'step' | 'diagonal'): string =>
    `${order[figure].toPrecision(3)} (${(order[figure] / morton[figure]).toFixed(2)})`.padStart(22);
  return [
    "\nquality of the order, and as a ratio to Morton's; lower is better",
    `${''.padEnd(24)}${'mean step'.padStart(22)}${`box diagonal of ${RUN}`.padStart(22)}`,
    ...orders.map(
      (order) => `  ${ORDER_LABELS[order.name].padEnd(22)}${cell(order, 'step')}${cell(order, 'diagonal')}`,
    ),
  ].join('\n');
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
  const backend = request.backend === 'cpu' ? 'cpu' : 'gpu';
  await withEngine(backend, (engine) =>
    withEngine('cpu', async (cpu) => {
      const { description, adapter } = engine.info;
      const timer = engine.device && hasTimestamps(engine.device) ? 'GPU timestamps' : 'the clock';
      if (engine.device) trials.push(trial4d(8), trial4d(32));
      if (!json) {
        await print(`Adapter: ${description}`);
        if (adapter?.software)
          await print('  This driver runs on the CPU, so its figures say nothing about GPU hardware.');
        if (adapter) await print(`Against: ${cpu.info.description}`);
        await print(`Input:   ${scan.name}, on ${curveId(curve)}`);
        await print(
          `Figures: million points a second, median of 5 ± half the quartile range; kernels by ${timer}`,
        );
      }
      const measurements: Measurement[] = [];
      async function add(rows: Measurement[]): Promise<void> {
        measurements.push(...rows);
        if (!json) await print(table(rows));
      }
      const rules = { cpu, rounds: 5, warmUps: 1 };
      for (const trial of trials) await add(await compareBackends(engine, { ...trial, ...rules }));
      const { dims } = scan;
      const scales = request.scan?.scales;
      const scaled = scales ? scalePositions(new Float64Array(scan.points), scales) : scan.points;
      if (dims <= MAX_TREE_DIMS) {
        const points = nearOrigin(scaled, dims, nearestLimit(engine.info));
        await add(await compareNearest(engine, { points, dims, ...rules }));
      }
      const quality = rateOrders(scaled, dims);
      if (!json) await print(qualityTable(quality));
      const { threads } = cpu.info;
      const report = {
        input: scan.name,
        description,
        adapter,
        threads,
        timer,
        verified: true,
        measurements,
        quality,
      };
      const verdict = adapter
        ? 'Verified: every GPU key, cell and neighbour agrees with the CPU path, and a sample of those with the reference.'
        : 'Verified: a sample of the results agrees with the reference.';
      await print(json ? JSON.stringify(report, null, 2) : `\n${verdict}`);
    }),
  );
}
