import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import { isMet } from './ratios.js';
import { figure, labelOf, type Results } from './report.js';

const COLOURS = { met: '#1a7f5a', missed: '#c2410c' };

/** Each speed that has a target, as SVG: a line from the target's tick to the measured dot. */
export function drawChart(all: Results[]): string {
  const rows = all.flatMap((results) =>
    results.ratios
      .filter((row) => row.target !== undefined && !row.atMost)
      .map((row) => ({
        ...row,
        label: `${labelOf(results)}: ${row.work} / ${row.against}`.replaceAll('`', ''),
        colour: isMet(row) ? COLOURS.met : COLOURS.missed,
      })),
  );
  const chart = Plot.plot({
    document: parseHTML('<html></html>').document as unknown as Document,
    width: 1080,
    height: 80 + 18 * rows.length,
    marginLeft: 680,
    marginRight: 50,
    marginTop: 30,
    marginBottom: 45,
    x: {
      type: 'log',
      grid: true,
      ticks: [0.3, 1, 3, 10, 30, 100],
      tickFormat: String,
      inset: 12,
      label: 'Speed over the baseline. Tick: target. Dot: measured; orange where missed',
    },
    y: { domain: rows.map((row) => row.label), label: null, tickSize: 0 },
    marks: [
      Plot.ruleY(rows, {
        y: 'label',
        x1: 'target',
        x2: 'ratio',
        stroke: 'colour',
        strokeOpacity: 0.45,
        strokeWidth: 2,
      }),
      Plot.tickX(rows, { y: 'label', x: 'target', stroke: '#57606a', inset: 3 }),
      Plot.dot(rows, { y: 'label', x: 'ratio', fill: 'colour', r: 4 }),
      Plot.text(rows, {
        y: 'label',
        x: (row) => Math.max(row.ratio, row.target),
        text: (row) => figure(row.ratio),
        dx: 9,
        textAnchor: 'start',
      }),
    ],
  });
  // A page of its own colour keeps the chart legible on a dark one.
  chart.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  chart.setAttribute('style', 'color:#1f2328;background:#fff');
  return `${chart.outerHTML}\n`;
}
