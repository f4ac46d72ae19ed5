// npm run hardware: what the kernels would cost on a real GPU, on paper. docs/hardware.md explains the figures.
import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { createEngine } from '../../src/node.js';
import { type Compiled, createCompiler, FOLDER, mesaVersion } from './compile.js';
import { countingDevice, type Traffic } from './traffic.js';
import { WORKLOADS, type Workload } from './workloads.js';

const PAGE = 'docs/hardware.md';
const TABLE = /(?<=<!-- npm run hardware -- --write -->\n)[\s\S]*(?=<!-- end -->)/;
/** A Radeon RX 6800 does 8 T lane operations a second, and moves 512 GB. */
const OPERATIONS_PER_BYTE = 16;
/** A kernel with less of a call's cost than this, in bytes a point, gets no row. */
const NEGLIGIBLE = 0.1;
/** A call meets its target only if each kernel has this many waves, and none spills. */
const LEAST_WAVES = 16;

const FAMILIES = ['navi21', 'gfx1100', 'polaris10'];
const USAGE = `npm run hardware -- [--write] [--only PATTERN] [--family ${FAMILIES.join('|')}]`;

function refuse(message: string): never {
  console.error(`${message}\nUsage: ${USAGE}`);
  process.exit(2);
}

function readFlags(): { write?: boolean; only?: string; family?: string } {
  try {
    return parseArgs({
      options: { write: { type: 'boolean' }, only: { type: 'string' }, family: { type: 'string' } },
    }).values;
  } catch (error) {
    return refuse((error as Error).message);
  }
}

const table = (head: string[], rows: (string | number)[][]): string =>
  [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join('');

const rounded = (value: number): string =>
  value.toLocaleString('en-US', { maximumFractionDigits: value < 100 ? 1 : 0 });

/** A loop's turns are not in the code, so they go by the words that the run accessed beyond the straight code's. */
function operationsOf({ straight, looped }: Compiled, { threads, accessedWords }: Traffic): number {
  const turns = looped.words ? Math.max(0, accessedWords - threads * straight.words) / looped.words : threads;
  return threads * straight.operations + turns * looped.operations;
}

function costCells(bytes: number, operations: number, isEstimate: boolean): string[] {
  const ratio = operations / (OPERATIONS_PER_BYTE * bytes);
  const bound = ratio > 1 ? 'arithmetic' : 'memory';
  return [rounded(bytes), (isEstimate ? '≈ ' : '') + rounded(operations), `${bound} (${ratio.toFixed(2)})`];
}

const { write, only = '', family = 'navi21' } = readFlags();
const workloads = WORKLOADS.filter(({ name }) => new RegExp(only, 'i').test(name));
if (workloads.length === 0) refuse(`--only matches none of: ${WORKLOADS.map(({ name }) => name).join('; ')}`);
if (!FAMILIES.includes(family)) refuse(`there is no family '${family}'`);
if (write && (only || family !== 'navi21')) refuse('--write is for the whole report, on navi21');

const compile = createCompiler(family);
const compiledByCode = new Map<string, Compiled>();

/** A kernel's share of a call, for each point. */
interface KernelCost extends Compiled {
  label: string;
  dispatches: number;
  bytes: number;
  operations: number;
}

function costOf(traffic: Traffic, { name, count }: Workload): KernelCost {
  const compiled = compiledByCode.get(traffic.code) ?? compile(traffic.code);
  compiledByCode.set(traffic.code, compiled);
  // Without the curve and the layout, which the call's name gives.
  const label = traffic.label
    .replace(/ [a-z]+ \[[\d,]+\]/, '')
    .replace(/ ((f32 )?vector|f32 to sort|[[{]|[\d,]+$).*/, '');
  const file = `${FOLDER}/${`${name} ${label}`.replace(/\W+/g, '-')}`;
  writeFileSync(`${file}.wgsl`, traffic.code);
  writeFileSync(`${file}.s`, compiled.assembly);
  const [bytes, operations] = [traffic.movedBytes / count, operationsOf(compiled, traffic) / count];
  return { ...compiled, label, dispatches: traffic.dispatches, bytes, operations };
}

const matters = ({ bytes, operations }: KernelCost): boolean =>
  Math.max(bytes, operations / OPERATIONS_PER_BYTE) >= NEGLIGIBLE;
const hasLoops = (kernel: KernelCost): boolean => kernel.looped.operations > 0;

function callRow({ name, atMost = {} }: Workload, kernels: KernelCost[]): string[] {
  const sum = (figure: 'dispatches' | 'bytes' | 'operations' | 'spilledBytes'): number =>
    kernels.reduce((total, kernel) => total + kernel[figure], 0);
  const shown = kernels.filter(matters);
  const waves = Math.min(...shown.map((kernel) => kernel.waves));
  const targets = (['bytes', 'operations'] as const).flatMap((figure) => {
    const most = atMost[figure];
    if (most === undefined) return [];
    const isMet = sum(figure) <= most && waves >= LEAST_WAVES && sum('spilledBytes') === 0;
    return `${rounded(most)} ${figure}: ${isMet ? 'met' : 'missed'}`;
  });
  const cost = costCells(sum('bytes'), sum('operations'), shown.some(hasLoops));
  return [name, ...[sum('dispatches'), waves, sum('spilledBytes')].map(rounded), ...cost, targets.join('; ')];
}

function kernelRows({ name }: Workload, kernels: KernelCost[]): string[][] {
  return kernels.filter(matters).map((kernel, row) => {
    const { label, dispatches, instructions, registers, sharedBytes, spilledBytes, waves, loadsInFlight } =
      kernel;
    return [
      row === 0 ? name : '',
      label + (dispatches > 1 ? ` (${dispatches} times)` : ''),
      ...[instructions, registers, sharedBytes, spilledBytes, waves, loadsInFlight].map(rounded),
      ...costCells(kernel.bytes, kernel.operations, hasLoops(kernel)),
    ];
  });
}

process.env.HILBERT_GPU_DRIVER = 'swiftshader';
const owner = await createEngine({ backend: 'gpu' });
const [device, takeTraffic] = countingDevice(owner.device as GPUDevice);

async function measure(workload: Workload): Promise<KernelCost[]> {
  const engine = await createEngine({ backend: 'gpu', device });
  const counted: Traffic[] = [];
  await workload.run(engine, device, workload.count, {
    async leaveOut(work) {
      counted.push(...(await takeTraffic()));
      work();
      await takeTraffic();
    },
  });
  counted.push(...(await takeTraffic()));
  engine.destroy();
  // An engine checks its device once, which is no part of a call's cost.
  return counted.filter(({ label }) => !label.endsWith(' check')).map((traffic) => costOf(traffic, workload));
}

const byCall: string[][] = [];
const byKernel: string[][] = [];
for (const workload of workloads) {
  console.error(workload.name);
  const kernels = await measure(workload);
  byCall.push(callRow(workload, kernels));
  byKernel.push(...kernelRows(workload, kernels));
}
owner.destroy();

const costHead = ['Bytes a point', 'Operations a point', 'Bound by'];
const kernelHead = ['Instructions', 'Registers', 'Shared bytes', 'Spilled bytes', 'Waves', 'Loads in flight'];
const summary = `Compiled for ${family} by Mesa ${mesaVersion()}.

${table(['Call', 'Dispatches', 'Waves', 'Spilled bytes', ...costHead, 'Target'], byCall)}`;
console.log(`${summary}\n${table(['Call', 'Kernel', ...kernelHead, ...costHead], byKernel)}`);
if (write) writeFileSync(PAGE, readFileSync(PAGE, 'utf8').replace(TABLE, summary));
