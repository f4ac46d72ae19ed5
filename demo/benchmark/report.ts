// A run's results, in words and as text to paste.
import type { EngineInfo } from 'hilbert-gpu';
import type { Measurement } from '../../src/measure/compare.js';
import { counted, figure } from '../common/numbers.js';
import { type Crossover, crossoverOf } from './crossover.js';
import { CURVES, ROUNDS, worksOf } from './plan.js';

export interface BenchmarkRun extends EngineInfo {
  timer: string;
  /** The most points that it was to measure. */
  largest: number;
  isComplete: boolean;
  /** By the name of the curve. */
  rows: Map<string, Measurement[]>;
}

export const entrantOf = ({ kernel }: Measurement): string => (kernel ? `GPU ${kernel}` : 'CPU');

export function rowsOf(run: BenchmarkRun | undefined, curve: string, work: string): Measurement[] {
  return run?.rows.get(curve)?.filter((row) => row.work === work) ?? [];
}

export function describeCrossover(crossover: Crossover | undefined): string {
  if (!crossover) return 'On the CPU.';
  const { kind, count } = crossover;
  if (kind === 'from') return `Crossover at about ${figure(count, 2)} points.`;
  return kind === 'always'
    ? `Crossover below ${counted(count, 'point')}: the GPU won at every size.`
    : `No crossover up to ${counted(count, 'point')}: the CPU is ahead.`;
}

export const TABLE_HEAD = ['Work', 'Points', 'On', 'Kernel only', 'End to end'];

/** Cells under `TABLE_HEAD`, in million points a second. */
export function tableOf(rows: Measurement[]): string[][] {
  const rate = (row: Measurement | undefined): string => (row ? figure(row.pointsPerSecond / 1e6) : '');
  // A kernel's row comes just before its end-to-end row. Its count is smaller if a buffer could not hold all.
  return rows.flatMap((row, i) =>
    row.scope === 'kernel'
      ? []
      : [
          [
            row.work,
            row.count.toLocaleString('en'),
            entrantOf(row),
            rate(row.kernel && rows[i - 1]),
            rate(row),
          ],
        ],
  );
}

export function toJson(run: BenchmarkRun): string {
  const { description, adapter, threads, timer, isComplete } = run;
  const crossovers = CURVES.flatMap(({ name }) =>
    worksOf(name).flatMap((work) => {
      const rows = rowsOf(run, name, work);
      const crossover = crossoverOf(rows);
      return crossover ? [{ curve: rows[0].curve, work, ...crossover }] : [];
    }),
  );
  const measurements = [...run.rows.values()].flat();
  const about = {
    input: 'a generated scan',
    description,
    adapter,
    threads,
    browser: navigator.userAgent,
    timer,
  };
  return JSON.stringify(
    { ...about, complete: isComplete, verified: true, crossovers, measurements },
    null,
    2,
  );
}

export function toMarkdown(run: BenchmarkRun): string {
  const line = (cells: string[]): string => `| ${cells.join(' | ')} |`;
  const sections = [...run.rows.keys()].flatMap((name) => {
    const works = worksOf(name)
      .map((work) => rowsOf(run, name, work))
      .filter((rows) => rows.length > 0);
    return [
      `### ${name}`,
      works.map((rows) => `- ${rows[0].work}: ${describeCrossover(crossoverOf(rows))}`).join('\n'),
      [TABLE_HEAD, ['---', '---:', '---', '---:', '---:'], ...works.flatMap(tableOf)].map(line).join('\n'),
    ];
  });
  const paragraphs = [
    `## hilbert-gpu on ${run.description}`,
    navigator.userAgent,
    `Million points a second on a generated scan, median of ${ROUNDS}; ${run.adapter ? `kernels by ${run.timer}, and ` : ''}the CPU on up to ${counted(run.threads, 'thread')}. Every result was verified.`,
    run.adapter?.software && 'This adapter runs on the CPU, so its figures say nothing about GPU hardware.',
    !run.isComplete && 'The run was stopped early.',
  ];
  return `${[...paragraphs.filter(Boolean), ...sections].join('\n\n')}\n`;
}
