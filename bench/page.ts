// The part of the results that the manual shows: figures beside other libraries, with no targets.
import { readFileSync, writeFileSync } from 'node:fs';
import type { Ratio } from './ratios.js';
import { figure, type Results, section, sizeSection } from './report.js';

const PAGE = 'docs/benchmarks.md';
const CHART = 'docs/images/performance.svg';

const CPU_PEERS = /flatbush|pmtiles|`reorderPoints`|nanoflann|kdbush|three-mesh-bvh/;
const GPU_PEERS = /PlayCanvas|luma\.gl/;
const QUALITY = /mean (step|diagonal), autzen.*meshoptimizer/;
const THREADS = /threads.* one thread/;

/** Of a row's work and baseline, with a space between. */
export const PUBLISHED: RegExp = new RegExp(
  [CPU_PEERS, GPU_PEERS, QUALITY, THREADS].map(({ source }) => source).join('|'),
);

function rowsOf(all: Results[], pattern: RegExp): Ratio[] {
  return all.flatMap(({ ratios }) =>
    ratios.filter(({ work, against }) => pattern.test(`${work} ${against}`)),
  );
}

function speeds(title: string, intro: string, rows: Ratio[]): string {
  const cells = rows.map(({ work, rate = 0, against, ratio }) => [
    work,
    figure(rate / 1e6),
    against,
    figure(ratio),
  ]);
  return section(title, intro, ['Work', 'Million a second', 'Against', 'Our speed over theirs'], cells);
}

function tablesOf(all: Results[]): string {
  const [cpu, gpu] = [CPU_PEERS, GPU_PEERS].map((peers) =>
    all.find((results) => rowsOf([results], peers).length),
  );
  const plain = (pattern: RegExp): string[][] =>
    rowsOf(all, pattern).map(({ work, against, ratio }) => [work, against, figure(ratio)]);
  return [
    speeds('On the CPU', `${cpu?.description}.`, rowsOf(all, CPU_PEERS)),
    speeds('The GPU sort', `${gpu?.description}.`, rowsOf(all, GPU_PEERS)),
    section(
      'How good the order is',
      'Lower is better: 0.8 means 20% shorter.',
      ['Distance', 'Against', 'Ours over theirs'],
      plain(QUALITY),
    ),
    section(
      'Threads',
      'With a core for each thread, a call takes about as long as its busiest thread, so 0.25 is the best that four can do. The last row is a speed.',
      ['Work', 'Against', 'Ratio'],
      plain(THREADS),
    ),
    sizeSection(all, (sample) => sample.input === 'uniform' && sample.scope === 'end to end'),
  ].join('');
}

export async function writePage(all: Results[]): Promise<void> {
  const page = readFileSync(PAGE, 'utf8');
  const results = /(?<=<!-- results -->\n).*(?=<!-- end of results -->)/s;
  writeFileSync(
    PAGE,
    page.replace(results, () => `\n${tablesOf(all)}`),
  );
  const { drawChart } = await import('./chart.js');
  writeFileSync(CHART, drawChart([...rowsOf(all, CPU_PEERS), ...rowsOf(all, GPU_PEERS)]));
}
