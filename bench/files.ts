// Time and peak memory of the command on generated files, with every output verified. After `npm run build`:
//   node scripts/run.js bench/files.ts [--only PATTERN] [--runs 2] [--large]
// With --large it sorts one file of over 4 GiB instead, on a machine with 10 GB of memory and 18 GB of temporary space.
import { spawnSync } from 'node:child_process';
import { closeSync, fsyncSync, mkdtempSync, openSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { BOUNDS, type Cloud, verifyKeys, verifySorted, writeCloud } from './file-clouds.js';
import { NO_SLOWER, releaseDist } from './release.js';

const MEMORY_MIB = 100;
const SPILL = ['--memory', `${MEMORY_MIB}M`];
const SPILL_PEAK = MEMORY_MIB * 2 ** 20 + 150e6;
/**
 * Loaded before the command, to report its peak on descriptor 3. Linux starts a child's `maxRSS` from that of its
 * parent, and has a figure that is the child's own.
 */
const PROBE = `data:text/javascript,${encodeURIComponent(`
  import { readFileSync, writeSync } from 'node:fs';
  import { isMainThread } from 'node:worker_threads';
  const peak = () => process.platform === 'linux'
    ? /VmHWM:\\s*(\\d+)/.exec(readFileSync('/proc/self/status'))[1]
    : process.resourceUsage().maxRSS;
  if (isMainThread) process.on('exit', () => writeSync(3, String(peak())));
`)}`;

interface Cost {
  seconds: number;
  peak: number;
}

interface Trial {
  label: string;
  /** The command, and its flags. */
  args: string[];
  dist?(): string;
  /** Given its cost and that of the trial before it: each ratio as text, and whether it meets its target. */
  targets?(cost: Cost, before: Cost): [string, boolean][];
}

const megabytes = (bytes: number): string => (bytes / 1e6).toFixed(0);

const RELEASE: Trial = { label: '`sort`, last release', args: ['sort'], dist: releaseDist };
const IN_MEMORY: Trial = { label: '`sort`', args: ['sort'] };
const AFTER_RELEASE: Trial = {
  ...IN_MEMORY,
  targets: ({ seconds, peak }, release) => [
    [
      `${(release.seconds / seconds).toFixed(2)} × the release's speed (${NO_SLOWER} or more)`,
      release.seconds >= NO_SLOWER * seconds,
    ],
    [`${(peak / release.peak).toFixed(2)} of its peak`, NO_SLOWER * peak <= release.peak],
  ],
};
const SPILLED: Trial = {
  label: `\`sort ${SPILL.join(' ')}\``,
  args: ['sort', ...SPILL],
  targets: (cost, { seconds }) => [
    [`${(cost.seconds / seconds).toFixed(2)} × the time in memory (under 2)`, cost.seconds < 2 * seconds],
    [`peak ${(cost.peak / SPILL_PEAK).toFixed(2)} of \`--memory\` + 150 MB`, cost.peak < SPILL_PEAK],
  ],
};
const ENCODE: Trial = {
  label: '`encode --bounds`',
  args: ['encode', '--bounds', [...BOUNDS.min, ...BOUNDS.max].join()],
};

const USUAL: [string, Cloud, Trial[]][] = [
  ['LAS format 3', { format: 3, count: 20e6 }, [RELEASE, AFTER_RELEASE, SPILLED]],
  ['LAS format 0', { format: 0, count: 20e6 }, [RELEASE, AFTER_RELEASE]],
  ['LAS, 99% on one key', { format: 3, count: 8e6, isCrowded: true }, [IN_MEMORY, SPILLED]],
  ['CSV', { format: 'csv', count: 2e6 }, [RELEASE, AFTER_RELEASE, SPILLED]],
  ['LAS, small', { format: 3, count: 2e6 }, [IN_MEMORY, ENCODE]],
];
const LARGE: typeof USUAL = [['LAS format 3', { format: 3, count: 130e6 }, [IN_MEMORY, SPILLED]]];

/** From the start of the process to its end, by when the output is on the disk. */
function measure({ args, dist }: Trial, input: string, output: string): Cost {
  const command = [join(dist?.() ?? 'dist', 'cli.js'), ...args, input, '-o', output];
  const start = performance.now();
  const result = spawnSync(process.execPath, ['--import', PROBE, ...command], {
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
  });
  if (result.status !== 0) throw new Error(`${command.join(' ')} failed: ${result.stderr}`);
  return { seconds: (performance.now() - start) / 1000, peak: 1024 * Number(result.output[3]) };
}

/** The shortest time and the highest peak of each trial. They take turns, so that a slow spell hits them all. */
async function compare(
  input: string,
  output: string,
  cloud: Cloud,
  trials: Trial[],
  runs: number,
): Promise<Cost[]> {
  const costs = trials.map(() => ({ seconds: Infinity, peak: 0 }));
  for (let run = 0; run < runs; run++) {
    for (const [i, trial] of trials.entries()) {
      const { seconds, peak } = measure(trial, input, output);
      costs[i] = { seconds: Math.min(seconds, costs[i].seconds), peak: Math.max(peak, costs[i].peak) };
      await (trial === ENCODE ? verifyKeys : verifySorted)(output, cloud);
      rmSync(output);
    }
  }
  return costs;
}

function printRow(...cells: (string | number)[]): void {
  console.log(`| ${cells.join(' | ')} |`);
}

const { values } = parseArgs({
  options: { only: { type: 'string', default: '' }, runs: { type: 'string' }, large: { type: 'boolean' } },
});
const runs = Number(values.runs ?? 2);
const folder = mkdtempSync(join(tmpdir(), 'hilbert-gpu-'));
try {
  printRow('File', 'Million points', 'MB', 'Command', 'Seconds', 'Peak, MB', 'Ratios');
  printRow('---', '---:', '---:', '---', '---:', '---:', '---');
  for (const [name, cloud, trials] of values.large ? LARGE : USUAL) {
    if (!new RegExp(values.only).test(name)) continue;
    const [input, output] = ['input', 'output'].map((file) => join(folder, file));
    writeCloud(input, cloud);
    // Or the first trial would wait for the disk to take the input.
    const file = openSync(input, 'r+');
    fsyncSync(file);
    closeSync(file);
    const costs = await compare(input, output, cloud, trials, runs);
    for (const [i, { label, targets }] of trials.entries()) {
      const { seconds, peak } = costs[i];
      const ratios = targets?.(costs[i], costs[i - 1]).map(([text, isMet]) =>
        isMet ? text : `${text}, **missed**`,
      );
      const size = megabytes(statSync(input).size);
      printRow(
        name,
        cloud.count / 1e6,
        size,
        label,
        seconds.toFixed(2),
        megabytes(peak),
        ratios?.join('; ') ?? '',
      );
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
