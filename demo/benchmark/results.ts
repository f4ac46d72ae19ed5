// The charts and the table of one curve.
import type { Measurement } from '../../src/measure/compare.js';
import { create, element } from '../common/dom.js';
import { COLOURS, drawChart, ratesOf } from './chart.js';
import { crossoverOf } from './crossover.js';
import { TITLES, worksOf } from './plan.js';
import { type BenchmarkRun, describeCrossover, entrantOf, rowsOf, TABLE_HEAD, tableOf } from './report.js';

function legendItem(text: string, property: string, value: string): HTMLElement {
  const item = create('li', {}, text);
  item.style.setProperty(property, value);
  return item;
}

function showLegend(entrants: Set<string>): void {
  const items = Object.entries(COLOURS)
    .filter(([name]) => entrants.has(name))
    .map(([name, colour]) => legendItem(name, '--colour', name === 'CPU' ? 'var(--ink)' : colour));
  if (items.length > 1) items.push(legendItem('dashed: kernel only', '--dash', 'dashed'));
  element('benchmark-legend').replaceChildren(...items);
}

function showTable(all: Measurement[]): void {
  element('benchmark-table').hidden = all.length === 0;
  const hasKernels = all.some(({ scope }) => scope === 'kernel');
  const shownOf = (cells: string[]): string[] =>
    cells.filter((_, i) => hasKernels || TABLE_HEAD[i] !== 'Kernel only');
  const largestOf = (work: string): string | undefined =>
    all.findLast((row) => row.work === work)?.count.toLocaleString('en');
  const body = tableOf(all)
    .filter(([work, count]) => count === largestOf(work))
    .map(shownOf)
    .map(([work, ...cells]) =>
      create('tr', {}, create('th', { scope: 'row' }, work), ...cells.map((cell) => create('td', {}, cell))),
    );
  const head = shownOf(TABLE_HEAD).map((name) => create('th', { scope: 'col' }, name));
  const caption = create('caption', {}, 'Million points a second, at the largest size');
  element('benchmark-table').replaceChildren(
    create(
      'table',
      {},
      caption,
      create('thead', {}, create('tr', {}, ...head)),
      create('tbody', {}, ...body),
    ),
  );
}

export function showResults(run: BenchmarkRun | undefined, curve: string, sizes: number[]): void {
  const all = run?.rows.get(curve) ?? [];
  const works = worksOf(curve);
  const panels = works.map((work) => create('div', {}, create('h3', {}, TITLES[work])));
  element('benchmark-charts').replaceChildren(...panels);
  const frame = { width: panels[0].clientWidth, sizes, rates: ratesOf(all) };
  for (const [i, work] of works.entries()) {
    const rows = rowsOf(run, curve, work);
    const crossover = crossoverOf(rows);
    const verdict = rows.length > 0 ? describeCrossover(crossover) : 'Not measured yet.';
    panels[i].append(create('p', { className: 'note' }, verdict), drawChart(work, rows, crossover, frame));
  }
  showLegend(new Set(all.map(entrantOf)));
  showTable(all);
}
