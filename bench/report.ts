// The benchmark's results as Markdown.
import type { Footprint } from './footprint.js';
import { isMet, type Ratio } from './ratios.js';
import { type Sample, SIZES } from './sweeps.js';

/** All that was measured on the CPU path or on one adapter. */
export interface Results {
  name: string;
  description: string;
  isSoftware: boolean;
  ratios: Ratio[];
  sizes: Sample[];
  dims: Sample[];
  footprints: Footprint[];
}

export const figure = (value: number): string =>
  value >= 100 ? value.toFixed(0) : value.toFixed(value >= 10 ? 1 : value >= 0.02 ? 2 : 4);
const labelOf = ({ name, isSoftware }: Results): string => (isSoftware ? `${name} (software)` : name);
const millions = (sample: Sample | undefined): string => (sample ? figure(sample.pointsPerSecond / 1e6) : '');

export function section(title: string, intro: string, head: string[], rows: string[][]): string {
  if (rows.length === 0) return '';
  const lines = [head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`);
  return `### ${title}\n\n${intro}\n\n${lines.join('\n')}\n\n`;
}

function verdictOf(row: Ratio): string {
  if (row.target === undefined) return '';
  return `${row.atMost ? 'at most ' : ''}${Number(row.target.toFixed(2))}: ${isMet(row) ? 'met' : '**missed**'}`;
}

function ratioSection(results: Results): string {
  const rows = results.ratios.map((row) => [
    row.work,
    row.rate ? figure(row.rate / 1e6) : '',
    row.against,
    `**${figure(row.ratio)}**${row.low && row.high && row.low < row.high ? ` (${figure(row.low)}–${figure(row.high)})` : ''}${row.alsoRatio ? `; ${figure(row.alsoRatio)} ${row.alsoAgainst}` : ''}`,
    verdictOf(row),
  ]);
  return section(
    `Ratios: ${labelOf(results)}`,
    `${results.description}.`,
    ['Work', 'M points/s', 'Against', 'Ratio', 'Target'],
    rows,
  );
}

/** One row for each backend, scope and `rowOf`. */
function pivot(
  all: Results[],
  samplesOf: (results: Results) => Sample[],
  rowOf: (sample: Sample) => string[],
  columns: ((sample: Sample) => boolean)[],
): string[][] {
  return all.flatMap((results) => {
    const groups = new Map<string, Sample[]>();
    for (const sample of samplesOf(results)) {
      const id = [labelOf(results), ...rowOf(sample), sample.scope].join('|');
      groups.set(id, [...(groups.get(id) ?? []), sample]);
    }
    return [...groups].map(([id, samples]) => [
      ...id.split('|'),
      ...columns.map((fits) => millions(samples.find(fits))),
    ]);
  });
}

export function sizeSection(all: Results[], isShown: (sample: Sample) => boolean = () => true): string {
  return section(
    'By number of points',
    'Million points a second, for Float32 xyz on a 3 × 10 curve, with `out`. End to end is from array to array, bounds included.',
    ['On', 'Work', 'Input', 'Scope', ...SIZES.map((size) => `10^${Math.log10(size)}`)],
    pivot(
      all,
      (results) => results.sizes.filter(isShown),
      ({ work, input }) => [work, input],
      SIZES.map((size) => (sample) => sample.count === size),
    ),
  );
}

export function report(all: Results[]): string {
  const inputs = [...new Set(all.flatMap((results) => results.dims.map((sample) => sample.input)))];
  return [
    ...all.map(ratioSection),
    sizeSection(all),
    section(
      'By number of axes',
      'Million points a second, on 2^17 cells. The GPU runs its default kernel.',
      ['On', 'Work', 'Scope', ...inputs],
      pivot(
        all,
        (results) => results.dims,
        ({ work }) => [work],
        inputs.map((input) => (sample) => sample.input === input),
      ),
    ),
    section(
      'First call and peak memory',
      "One fresh process a row. Milliseconds for 1,000 points; then the peak memory that 10^7 points take beyond the output, in outputs. It includes a software driver's buffers.",
      ['On', 'Work', '`createEngine`', 'First call', 'Second call', 'Extra memory'],
      all.flatMap((results) =>
        results.footprints.map((row) => [
          labelOf(results),
          row.work,
          ...[row.open, row.first, row.second, row.extraMemory].map(figure),
        ]),
      ),
    ),
  ].join('');
}
