// npm run hardware: what the kernels would cost on a real GPU, on paper. docs/hardware.md explains the figures.
import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { createEngine } from '../../src/node.js';
import { type Compiled, createCompiler, FOLDER, mesaVersion } from './compile.js';
import { countingDevice, type Traffic } from './traffic.js';
import { WORKLOADS } from './workloads.js';

const PAGE = 'docs/hardware.md';
const TABLES = /(?<=<!-- npm run hardware -- --write -->\n)[\s\S]*(?=<!-- end -->)/;
/** A Radeon RX 6800 does 8 T lane operations a second, and moves 512 GB. */
const OPERATIONS_PER_BYTE = 16;
/** A kernel with less of a call's cost than this, in bytes a point, gets no row. */
const NEGLIGIBLE = 0.1;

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
process.env.HILBERT_GPU_DRIVER = 'swiftshader';
const owner = await createEngine({ backend: 'gpu' });
const [device, takeTraffic] = countingDevice(owner.device as GPUDevice);
const compiledByCode = new Map<string, Compiled>();
const callRows: string[][] = [];
const kernelRows: (string | number)[][] = [];

for (const { name, count, run } of workloads) {
  console.error(name);
  const engine = await createEngine({ backend: 'gpu', device });
  const counted: Traffic[] = [];
  await run(engine, device, count, {
    async leaveOut(work) {
      counted.push(...(await takeTraffic()));
      work();
      await takeTraffic();
    },
  });
  counted.push(...(await takeTraffic()));
  // An engine checks its device once, which is no part of a call's cost.
  const kernels = counted.filter(({ label }) => !label.endsWith(' check'));
  engine.destroy();
  const total = { dispatches: 0, bytes: 0, operations: 0, isEstimate: false };
  for (const traffic of kernels) {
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
    total.dispatches += traffic.dispatches;
    total.bytes += bytes;
    total.operations += operations;
    if (Math.max(bytes, operations / OPERATIONS_PER_BYTE) < NEGLIGIBLE) continue;
    const isEstimate = compiled.looped.operations > 0;
    total.isEstimate ||= isEstimate;
    const { instructions, registers, sharedBytes, spilledBytes, waves, loadsInFlight } = compiled;
    kernelRows.push([
      name,
      label + (traffic.dispatches > 1 ? ` (${traffic.dispatches} times)` : ''),
      ...[instructions, registers, sharedBytes, spilledBytes, waves, loadsInFlight].map(rounded),
      ...costCells(bytes, operations, isEstimate),
    ]);
  }
  callRows.push([
    name,
    rounded(count),
    `${total.dispatches}`,
    ...costCells(total.bytes, total.operations, total.isEstimate),
  ]);
}
owner.destroy();

const costHead = ['Bytes a point', 'Operations a point', 'Bound by'];
const kernelHead = ['Instructions', 'Registers', 'Shared bytes', 'Spilled bytes', 'Waves', 'Loads in flight'];
// A call is named on its first row only.
const shownRows = kernelRows.map((row, i) => (row[0] === kernelRows[i - 1]?.[0] ? row.with(0, '') : row));
const report = `Compiled for ${family} by Mesa ${mesaVersion()}.

${table(['Call', 'Points', 'Dispatches', ...costHead], callRows)}
${table(['Call', 'Kernel', ...kernelHead, ...costHead], shownRows)}`;
console.log(report);
if (write) writeFileSync(PAGE, readFileSync(PAGE, 'utf8').replace(TABLES, report));
