// npm run bench -- [--on cpu,swiftshader,llvmpipe,gpu] [--suite NAME] [--only PATTERN] [--scan FILE] [--write]
// With --write, it measures only what docs/benchmarks.md shows, and rewrites that.
// Each part runs in a process of its own, which is this file again with --part.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { createEngine } from '../src/node.js';
import type { Suite } from './comparison.js';
import { type Footprint, measureFootprint } from './footprint.js';
import { PUBLISHED, writePage } from './page.js';
import { measureRatios } from './ratios.js';
import { type Results, report } from './report.js';
import { sweepDims, sweepSizes } from './sweeps.js';

const DEFAULT_SCAN = '../shared/points/autzen_trim.las';

const { values: flags } = parseArgs({
  options: {
    on: { type: 'string', default: process.platform === 'linux' ? 'cpu,llvmpipe,swiftshader' : 'cpu,gpu' },
    suite: { type: 'string' },
    only: { type: 'string' },
    scan: { type: 'string', default: existsSync(DEFAULT_SCAN) ? DEFAULT_SCAN : undefined },
    write: { type: 'boolean' },
    part: { type: 'string' },
  },
});

const isPartial = Boolean(flags.suite || flags.only);

async function measure(name: string): Promise<Omit<Results, 'footprints'>> {
  const engine = name === 'cpu' ? undefined : await createEngine({ backend: 'gpu' });
  const comparisons = [];
  // On demand, so that the peers are not loaded where memory is measured.
  for (const [path, load] of Object.entries(import.meta.glob<Suite>('./suites/*.ts'))) {
    if (flags.suite && path !== `./suites/${flags.suite}.ts`) continue;
    const suite = await load();
    comparisons.push(...((engine ? suite.gpu?.(engine, name) : suite.cpu?.()) ?? []));
  }
  const machine = `${cpus()[0].model}, ${cpus().length} cores, Node ${process.versions.node}`;
  const results = {
    name: engine ? name : 'CPU',
    description: engine
      ? `Dawn on ${engine.info.description}; ${machine}`
      : `${machine}; one thread unless a row says otherwise`,
    isSoftware: engine?.info.adapter?.software ?? false,
    ratios: await measureRatios(comparisons, flags.write ? PUBLISHED : new RegExp(flags.only ?? '')),
    sizes: isPartial ? [] : await sweepSizes(engine, flags.write ? undefined : flags.scan),
    dims: isPartial || flags.write ? [] : await sweepDims(engine),
  };
  engine?.destroy();
  return results;
}

function inProcess<T>(name: string, part: string): T {
  const env = {
    ...process.env,
    HILBERT_GPU_DRIVER: name === 'cpu' || name === 'gpu' ? '' : name,
    ...(flags.scan && { HILBERT_GPU_SCAN: flags.scan }),
  };
  const args = [...process.execArgv, ...process.argv.slice(1), '--on', name, '--part', part];
  return JSON.parse(
    execFileSync(process.execPath, args, { env, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }),
  );
}

async function main(): Promise<void> {
  if (flags.write && isPartial) throw new Error('--write chooses its own rows; leave out --suite and --only');
  if (!flags.scan) console.error('There is no real scan to sweep; give one with --scan FILE.');
  const all = flags.on.split(',').map((name): Results => {
    console.error(name);
    const results = inProcess<Results>(name, 'speed');
    return {
      ...results,
      footprints:
        isPartial || flags.write ? [] : ['encode', 'sort'].map((work) => inProcess<Footprint>(name, work)),
    };
  });
  console.log(report(all));
  if (flags.write) await writePage(all);
}

if (flags.part === 'encode' || flags.part === 'sort') {
  console.log(JSON.stringify(await measureFootprint(flags.on === 'cpu' ? 'cpu' : 'gpu', flags.part)));
} else if (flags.part) {
  console.log(JSON.stringify(await measure(flags.on)));
} else {
  await main();
}
