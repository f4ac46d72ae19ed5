import * as Plot from '@observablehq/plot';
import type { Measurement } from '../../src/measure/compare.js';
import { counted, figure } from '../common/numbers.js';
import type { Crossover } from './crossover.js';
import { entrantOf } from './report.js';

export const COLOURS: Record<string, string> = {
  CPU: 'currentColor',
  'GPU tree': '#c2529b',
  'GPU table': '#5f7be8',
  'GPU circuit': '#1fa596',
  'GPU loop': '#e5793b',
};

export interface ChartFrame {
  width: number;
  sizes: number[];
  /** The least and the most million points a second, shared by charts that stand side by side. */
  rates: [number, number];
}

const rateOf = ({ pointsPerSecond }: Measurement): number => pointsPerSecond / 1e6;
const shortCount = (count: number): string =>
  count < 2 ** 20 ? `${count / 2 ** 10}K` : `${count / 2 ** 20}M`;

/** Whole decades around every figure. */
export function ratesOf(rows: Measurement[]): ChartFrame['rates'] {
  const powers = rows.map((row) => Math.log10(rateOf(row)));
  if (powers.length === 0) return [1, 1000];
  return [10 ** Math.floor(Math.min(...powers)), 10 ** (Math.floor(Math.max(...powers)) + 1)];
}

export function drawChart(
  work: string,
  rows: Measurement[],
  crossover: Crossover | undefined,
  { width, sizes, rates }: ChartFrame,
): Element {
  const inScope = (scope: Measurement['scope']): Measurement[] => rows.filter((row) => row.scope === scope);
  const channels = { x: 'count', y: rateOf, z: entrantOf, stroke: entrantOf };
  const decades = Array.from(
    { length: Math.round(Math.log10(rates[1] / rates[0])) + 1 },
    (_, i) => rates[0] * 10 ** i,
  );
  const title = (row: Measurement): string =>
    `${entrantOf(row)}, ${row.scope}\n${counted(row.count, 'point')}\n${figure(rateOf(row))} million a second`;
  return Plot.plot({
    width,
    height: 290,
    marginTop: 28,
    marginLeft: 10 + 7 * Math.max(...rates.map((rate) => figure(rate).length)),
    marginBottom: 36,
    ariaLabel: `Speed of ${work} by number of points`,
    style: { fontFamily: 'inherit', fontSize: '11px' },
    x: {
      type: 'log',
      domain: [sizes[0], sizes[sizes.length - 1]],
      inset: 8,
      label: 'points',
    },
    y: {
      type: 'log',
      domain: rates,
      ticks: decades,
      tickFormat: (rate) => figure(rate),
      tickSize: 0,
      grid: true,
      label: 'million points a second',
    },
    color: { domain: Object.keys(COLOURS), range: Object.values(COLOURS) },
    marks: [
      Plot.axisX(sizes, { text: shortCount }),
      Plot.ruleX(crossover?.kind === 'from' ? [crossover.count] : [], {
        strokeOpacity: 0.18,
        strokeWidth: 6,
      }),
      Plot.line(inScope('kernel'), { ...channels, strokeDasharray: '4 4' }),
      Plot.line(inScope('end to end'), { ...channels, strokeWidth: 2 }),
      Plot.dot(inScope('kernel'), { ...channels, r: 2.5, fill: 'var(--page)' }),
      Plot.dot(inScope('end to end'), { ...channels, r: 2.5, fill: entrantOf }),
      Plot.tip(rows, Plot.pointer({ x: 'count', y: rateOf, title })),
    ],
  });
}
