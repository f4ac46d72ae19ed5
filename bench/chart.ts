import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';
import type { Ratio } from './ratios.js';
import { figure } from './report.js';

const COLOURS = { ahead: '#1a7f5a', behind: '#c2410c' };

/** Each speed beside another library's, as SVG: a line from 1 to the measured dot. */
export function drawChart(ratios: Ratio[]): string {
  const rows = ratios.map(({ work, against, ratio }) => ({
    ratio,
    label: `${work} / ${against}`.replaceAll('`', ''),
    colour: ratio >= 1 ? COLOURS.ahead : COLOURS.behind,
  }));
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
      label: "Our speed over the other library's; orange where we are slower",
    },
    y: { domain: rows.map((row) => row.label), label: null, tickSize: 0 },
    marks: [
      Plot.ruleY(rows, {
        y: 'label',
        x1: 1,
        x2: 'ratio',
        stroke: 'colour',
        strokeOpacity: 0.45,
        strokeWidth: 2,
      }),
      Plot.ruleX([1], { stroke: '#57606a' }),
      Plot.dot(rows, { y: 'label', x: 'ratio', fill: 'colour', r: 4 }),
      Plot.text(rows, {
        y: 'label',
        x: (row) => Math.max(row.ratio, 1),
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
