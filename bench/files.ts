// Time and peak memory of the command line on generated LAS files. After `npm run build`:
//   node scripts/run.js bench/files.ts [--millions 2,20] [--format 0|1|2|3] [--backend auto|gpu|cpu]
import { spawnSync } from 'node:child_process';
import { closeSync, mkdtempSync, openSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { AT, RECORD_LENGTHS } from '../src/formats/las/header.js';
import { verifyFiles } from './file-checks.js';

const HEADER_BYTES = 227;
const BLOCK_POINTS = 100_000;
/** In millimetres. */
const EXTENTS = [1_000_000, 1_000_000, 100_000];
const BOUNDS = { min: [0, 0, 0], max: EXTENTS.map((extent) => extent / 1000) };
const RUNS = 3;
/** Loaded before the command line, to report what it used on descriptor 3. */
const PROBE =
  'data:text/javascript,import{writeSync}from"node:fs";' +
  'process.on("exit",()=>writeSync(3,JSON.stringify(process.resourceUsage())))';

interface Cost {
  seconds: number;
  /** Less than `seconds` by the wait for the disk, and for a core on a busy machine. */
  cpuSeconds: number;
  bytes: number;
}

/** LAS 1.2 with its points in random order, which is the worst for caches. */
function writeLas(path: string, count: number, format: number): void {
  const length = RECORD_LENGTHS[format];
  const header = Buffer.alloc(HEADER_BYTES);
  header.write('LASF');
  header.set([1, 2], AT.version);
  header.writeUInt16LE(HEADER_BYTES, AT.headerSize);
  header.writeUInt32LE(HEADER_BYTES, AT.pointStart);
  header.writeUInt8(format, AT.pointFormat);
  header.writeUInt16LE(length, AT.recordLength);
  header.writeUInt32LE(count, AT.legacyCount);
  for (let axis = 0; axis < 3; axis++) header.writeDoubleLE(0.001, AT.scale + 8 * axis);

  const file = openSync(path, 'w');
  writeFileSync(file, header);
  const block = Buffer.alloc(BLOCK_POINTS * length);
  let state = 1;
  for (let done = 0; done < count; done += BLOCK_POINTS) {
    for (let i = 0; i < 3 * BLOCK_POINTS; i++) {
      state ^= state << 13;
      state ^= state >>> 17;
      state ^= state << 5;
      block.writeInt32LE((state >>> 0) % EXTENTS[i % 3], Math.floor(i / 3) * length + 4 * (i % 3));
    }
    writeFileSync(file, block.subarray(0, (count - done) * length));
  }
  closeSync(file);
}

/** The shortest time and the highest peak of a few runs, each from the start of the process to its end. */
function measure(args: string[]): Cost {
  const costs = Array.from({ length: RUNS }, (): Cost => {
    const start = performance.now();
    const { status, output } = spawnSync(process.execPath, ['--import', PROBE, 'dist/cli.js', ...args], {
      stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
    });
    if (status !== 0) throw new Error(`hilbert-gpu ${args.join(' ')} failed: ${output[2]}`);
    const seconds = (performance.now() - start) / 1000;
    const { userCPUTime, systemCPUTime, maxRSS }: NodeJS.ResourceUsage = JSON.parse(String(output[3]));
    return { seconds, cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, bytes: 1024 * maxRSS };
  });
  return {
    seconds: Math.min(...costs.map(({ seconds }) => seconds)),
    cpuSeconds: Math.min(...costs.map(({ cpuSeconds }) => cpuSeconds)),
    bytes: Math.max(...costs.map(({ bytes }) => bytes)),
  };
}

function printRow(...cells: (string | number)[]): void {
  console.log(`| ${cells.join(' | ')} |`);
}

const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(0);

const { values } = parseArgs({
  options: {
    millions: { type: 'string', default: '2,20' },
    format: { type: 'string', default: '3' },
    backend: { type: 'string', default: 'auto' },
  },
});
const folder = mkdtempSync(join(tmpdir(), 'hilbert-gpu-'));
try {
  const pathsOf = (millions: number): string[] =>
    ['in.las', 'out.las', 'keys.txt'].map((name) => join(folder, `${millions}-${name}`));
  // No points: what Node and the engine cost by themselves.
  const sizes = [0, ...values.millions.split(',').map(Number)];
  console.log(`LAS point format ${values.format}, --backend ${values.backend}\n`);
  const titles = [
    'Command',
    'Million points',
    'File, MB',
    'Seconds',
    'CPU seconds',
    'Million points/s',
    'Peak, MB',
    'Peak / file',
  ];
  printRow(...titles);
  printRow(...titles.map((_, column) => (column === 0 ? '---' : '---:')));
  for (const millions of sizes) {
    const [input, sorted, keys] = pathsOf(millions);
    const commands = {
      sort: ['sort', input, '-o', sorted],
      'encode --bounds': ['encode', input, '--bounds', [...BOUNDS.min, ...BOUNDS.max].join(), '-o', keys],
    };
    writeLas(input, Math.round(millions * 1e6), Number(values.format));
    const { size } = statSync(input);
    for (const [name, args] of Object.entries(commands)) {
      const { seconds, cpuSeconds, bytes } = measure([...args, '--backend', values.backend]);
      const [rate, ratio] = [millions / seconds, bytes / size].map((value) =>
        millions ? value.toFixed(2) : '',
      );
      printRow(
        `\`${name}\``,
        millions,
        megabytes(size),
        seconds.toFixed(2),
        cpuSeconds.toFixed(2),
        rate,
        megabytes(bytes),
        ratio,
      );
    }
  }
  // Last, since a child's peak memory starts from that of its parent.
  for (const millions of sizes) {
    const [input, sorted, keys] = pathsOf(millions);
    await verifyFiles(input, sorted, keys, BOUNDS);
  }
  console.log('\nEvery output was verified.');
} finally {
  rmSync(folder, { recursive: true });
}
