// The demo's frame, particles, benchmark and explorer.
import type { Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { createCurve } from '../../src/index.js';
import {
  download,
  eventually,
  expectToFit,
  look,
  nextPicture,
  PHONE,
  readBuffers,
  startDemo,
} from '../support/demo-page.js';

vi.setConfig({ testTimeout: 600_000 });

let demo: Awaited<ReturnType<typeof startDemo>>;
let page: Page;
beforeAll(async () => {
  demo = await startDemo();
});
afterAll(() => demo?.stop());
afterEach(() => expect(demo.takeComplaints()).toEqual([]));

const text = (id) => page.locator(`#${id}`).textContent();
const status = () => page.getByRole('status').textContent();
const button = (name) => page.getByRole('button', { name, exact: true });
const ranges = () => page.locator('#explorer-ranges li').allTextContents();
const bits = () => Promise.all(['x', 'y'].map((axis) => page.getByLabel(`Bits of ${axis}`).inputValue()));

async function setBits(...values) {
  for (const [axis, value] of values.entries())
    await page.getByLabel(`Bits of ${'xyz'[axis]}`).fill(`${value}`);
}

async function pressOnCurve(...keys) {
  for (const key of keys) await page.locator('#explorer-canvas').press(key);
}

async function goTo(name) {
  const link = page.getByRole('navigation').getByRole('link', { name });
  await link.press('Enter');
  await page.locator(`${await link.getAttribute('href')}-view`).waitFor();
}

/** The rule of move.wgsl, over every particle in place of the grid's few. */
function velocityByBruteForce(particles, at, side) {
  const [x, y, ...velocity] = particles.slice(at, at + 4);
  const wrap = (distance) => distance - side * Math.round(distance / side);
  const heading = [...velocity];
  for (let other = 0; other < particles.length; other += 4) {
    const away = [wrap(x - particles[other]), wrap(y - particles[other + 1])];
    const closeness = Math.max(0, 1 - Math.hypot(...away));
    for (const axis of [0, 1]) {
      heading[axis] +=
        closeness * (0.04 * (particles[other + 2 + axis] - velocity[axis]) + 0.05 * closeness * away[axis]);
    }
  }
  return heading.map((value) => (0.12 * value) / Math.hypot(...heading));
}

describe('with WebGPU', () => {
  beforeAll(async () => {
    page = await demo.open('#particles', { permissions: ['clipboard-read', 'clipboard-write'] });
  });
  afterAll(() => page.context().close());

  test('particles move, and show their frame time and sort time', async () => {
    await page.locator('#particles-view').waitFor();
    await nextPicture(page, 'particles-canvas', await nextPicture(page, 'particles-canvas'));
    for (const id of ['frame-time', 'sort-time']) await eventually(() => text(id)).toMatch(/^[\d,.]+ ms$/);
    await button('Pause').click();
    expect(await text('alert-text')).toBe('');
  });

  test.for([false, true])('particles find all their neighbours, with reordering %s', async (isReordered) => {
    const curve = createCurve({ dims: 2, bits: 5 });
    const isSorted = (particles) => {
      const cellAt = (i) => particles.slice(4 * i, 4 * i + 2).map((value) => Math.min(31, Math.floor(value)));
      const keys = Array.from({ length: particles.length / 4 }, (_, i) => curve.index(cellAt(i)));
      return keys.every((key, i) => i === 0 || keys[i - 1] <= key);
    };
    // While paused, the switch takes one step.
    await page.getByLabel('Reorder in memory').setChecked(isReordered);
    await eventually(async () => isSorted((await readBuffers(page, 'before'))[0])).toBe(isReordered);
    const [before, after] = await readBuffers(page, 'before', 'particles');
    for (let at = 0; at < before.length; at += 4 * 7) {
      const [x, y] = velocityByBruteForce(before, at, 32);
      expect(Math.hypot(after[at + 2] - x, after[at + 3] - y)).toBeLessThan(1e-4);
    }
  });

  test("while paused, another number of particles clears the old number's frame time", async () => {
    await button('Play').click();
    await eventually(() => text('frame-time')).toMatch(/ms$/);
    await button('Pause').click();
    await page.locator('#particles-size').selectOption('16384');
    await eventually(() => text('particles-caption')).toContain('16,384');
    await eventually(() => text('sort-time')).toMatch(/ms$/);
    expect(await text('frame-time')).toBe('…');
  });

  test('the benchmark can be cancelled', async () => {
    await goTo('Benchmark');
    await page.getByLabel('Up to').selectOption(`${2 ** 24}`);
    await button('Run benchmark').press('Enter');
    await eventually(() => page.locator('progress').evaluate(({ value }) => value)).toBeGreaterThan(0);
    await page.keyboard.press('Enter');
    await eventually(() => text('benchmark-state')).toBe('Cancelled.');
    await button('Copy as JSON').click();
    await eventually(() => text('benchmark-copied')).toContain('Copied');
    expect(JSON.parse(await page.evaluate(() => navigator.clipboard.readText())).complete).toBe(false);
  });

  test('the benchmark measures every kernel, charts it, and copies it with the name of the adapter', async () => {
    await page.getByLabel('Up to').selectOption('16384');
    await button('Run benchmark').click();
    await eventually(() => text('benchmark-state')).toMatch(/^(Done|Stopped)/);
    expect(await text('alert-text')).toBe('');
    expect(await text('benchmark-state')).toMatch(/against the CPU on up to \d+ thread/);
    // In 3D: the CPU, and in two scopes each, two kernels to encode, three to decode and one to sort.
    await eventually(() => page.locator('#benchmark-charts [aria-label=line] path').count()).toBe(5 + 7 + 3);
    expect((await text('benchmark-charts')).match(/crossover/gi)).toHaveLength(3);

    const pasted = () => page.evaluate(() => navigator.clipboard.readText());
    await button('Copy as Markdown').click();
    await eventually(pasted).toMatch(/^## hilbert-gpu on .*swiftshader/i);
    expect(await pasted()).toMatch(/^\| decode \| 16,384 \| GPU circuit \| [\d.,]+ \| [\d.,]+ \|$/m);
    await button('Copy as JSON').click();
    await eventually(pasted).toMatch(/^\{/);
    const report = JSON.parse(await pasted());
    expect(report).toMatchObject({ complete: true, adapter: { software: true } });
    expect(report.description).toMatch(/swiftshader/i);
    expect(report.crossovers).toHaveLength(9);
    const valuesOf = (field) => [...new Set(report.measurements.map((row) => row[field] ?? 'none'))].sort();
    expect(valuesOf('kernel')).toEqual(['circuit', 'loop', 'none', 'table']);
    expect(valuesOf('work')).toEqual(['decode', 'encode', 'sort']);
    expect(valuesOf('scope')).toEqual(['end to end', 'kernel']);
    expect(valuesOf('count')).toEqual([16384, 4096]);
    expect(report.measurements.filter((row) => !(row.pointsPerSecond > 0))).toEqual([]);
  });

  test("the explorer gives a cell's key under the pointer, and a dragged box's ranges", async () => {
    await goTo('Explorer');
    await nextPicture(page, 'explorer-canvas');
    await page.getByLabel('Bits of x').fill('2');
    await page.getByLabel('Bits of y').fill('2');
    const { x, y, width, height } = await page.locator('#explorer-canvas').boundingBox();
    const unit = Math.min(width, height) / 4;
    const moveTo = (column, row) =>
      page.mouse.move(x + width / 2 + unit * (column - 1.5), y + height / 2 - unit * (row - 1.5));
    await moveTo(3, 1);
    await eventually(() => text('explorer-cell')).toBe('3, 1');
    expect(await text('explorer-key')).toBe('12');
    await page.mouse.down();
    await moveTo(1, 2);
    await page.mouse.up();
    await eventually(ranges).toEqual(['2', '7–8', '11–13']);
    await page.locator('#explorer-limit').selectOption('1');
    expect(await ranges()).toEqual(['2–13']);
    expect(await text('explorer-summary')).toContain('6 keys outside');
  });

  test('the explorer draws each variant in 3D, and keeps the bits equal for Skilling', async () => {
    await page.getByRole('radio', { name: '3D', exact: true }).check();
    await page.getByLabel('Bits of z').fill('3');
    let picture = null;
    for (const variant of ['hamilton', 'continuous', 'composable', 'morton', 'skilling']) {
      await page.getByLabel('Variant').selectOption(variant);
      picture = await nextPicture(page, 'explorer-canvas', picture);
      await page.locator('#explorer-canvas').hover({ position: { x: 280 + variant.length, y: 180 } });
      const cell = (await text('explorer-cell')).split(', ').map(Number);
      const curve = createCurve({ bits: [2, 2, variant === 'skilling' ? 2 : 3], variant });
      expect(cell).not.toEqual([0, 0, 0]);
      expect(await text('explorer-key')).toBe(`${curve.index(cell)}`);
    }
  });

  test.for([
    ['Particles', '#particles-canvas', '#particles-pause'],
    ['Explorer', '#explorer-key', '#bits-z'],
    ['Benchmark', '#benchmark-run', '#benchmark-run'],
  ])('%s fits a phone, with %s in sight of %s', async ([view, picture, control]) => {
    await page.setViewportSize(PHONE);
    await goTo(view);
    expect(await page.locator('nav [aria-current]').textContent()).toBe(view);
    await expectToFit(page, picture, control);
  });

  test('a device that is lost in mid-simulation gets a message, and the explorer still works', async () => {
    await goTo('Particles');
    const paused = await nextPicture(page, 'particles-canvas');
    await button('Play').click();
    await page.evaluate(() => scrollTo(0, 0));
    await nextPicture(page, 'particles-canvas', paused);
    await page.evaluate(() => window.device.destroy());
    await eventually(status).toContain('device was lost');
    await button('Reload the page').waitFor();
    await goTo('Explorer');
    await nextPicture(page, 'explorer-canvas');
  });
});

describe('without WebGPU, in the dark', () => {
  beforeAll(async () => {
    page = await demo.open('', { hasWebGpu: false, colorScheme: 'dark' });
  });

  test('the page says so', async () => {
    await eventually(status).toContain('WebGPU is not available');
    await page.getByRole('heading', { name: 'This view needs WebGPU' }).waitFor();
    // The check for a blank canvas can fail: this panel has text, and no picture.
    expect((await look(page, 'no-gpu')).coloured).toBeLessThan(0.01);
  });

  test('the explorer works, by keyboard alone', async () => {
    await goTo('Explorer');
    await nextPicture(page, 'explorer-canvas');
    await page.getByLabel('Follow the curve').press('Home');
    await pressOnCurve('ArrowRight', 'Shift+ArrowUp', 'Shift+ArrowRight');
    expect(await text('explorer-cell')).toBe('2, 1');
    expect(await ranges()).toEqual(['1–2', '13–14']);
  });

  test('after Escape, Shift and an arrow start a new box', async () => {
    await pressOnCurve('Escape', 'Shift+ArrowUp');
    expect(await text('explorer-code')).toContain('curve.ranges([2, 1], [2, 2])');
  });

  test('a clicked cell stays when the pointer leaves across others', async () => {
    const canvas = page.locator('#explorer-canvas');
    await canvas.click();
    const code = await text('explorer-code');
    await canvas.hover({ position: { x: 400, y: 60 } });
    expect(await text('explorer-code')).not.toBe(code);
    await page.locator('#explorer-code').hover();
    expect(await text('explorer-code')).toBe(code);
  });

  test("unequal bits come back after Skilling's curve", async () => {
    await setBits(2, 5);
    await page.getByLabel('Variant').selectOption('skilling');
    expect(await bits()).toEqual(['2', '2']);
    await page.getByLabel('Variant').selectOption('morton');
    expect(await bits()).toEqual(['2', '5']);
  });

  test('a long list of ranges can be opened', async () => {
    await setBits(6, 6);
    await pressOnCurve(...Array(29).fill('Shift+ArrowUp'));
    const all = createCurve({ bits: [6, 6], variant: 'morton' }).ranges([0, 0], [0, 29]);
    expect(await ranges()).toHaveLength(24);
    await button(`Show ${all.length - 24} more`).click();
    expect(await ranges()).toHaveLength(all.length);
  });

  test('a tall 3D curve is whole, and Reset view brings it back', async () => {
    const touchesEdge = () =>
      page.locator('#explorer-canvas').evaluate(async (canvas) => {
        for (let frame = 0; frame < 2; frame++) await new Promise(requestAnimationFrame);
        const { width, height } = canvas;
        const context = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true });
        context.drawImage(canvas, 0, 0);
        return [0, height - 1].some((y) => context.getImageData(0, y, width, 1).data.some(Boolean));
      });
    await page.getByRole('radio', { name: '3D', exact: true }).check();
    await setBits(1, 1, 4);
    expect(await touchesEdge()).toBe(false);
    await pressOnCurve('+', '+');
    expect(await touchesEdge()).toBe(true);
    await button('Reset view').click();
    expect(await touchesEdge()).toBe(false);
  });

  test('after Back, the explorer agrees with the controls that the browser restored', async () => {
    await page.goto('about:blank');
    await page.goBack();
    await nextPicture(page, 'explorer-canvas');
    expect(await page.getByRole('radio', { name: '3D', exact: true }).isChecked()).toBe(true);
    expect(await text('explorer-code')).toContain("bits: [1, 1, 4], variant: 'morton'");
  });

  test('a view that fails to load says so, and offers the way out', async () => {
    await page.route('**/view-*.js', (route) => route.abort(), { times: 1 });
    await page.getByRole('navigation').getByRole('link', { name: 'Benchmark' }).click();
    await page.getByRole('heading', { name: 'This view could not be loaded' }).waitFor();
    expect(demo.takeComplaints().join()).toContain('ERR_FAILED');
    await button('Reload the page').click();
    await page.locator('#benchmark-view').waitFor();
  });

  test('the benchmark speaks of no adapter, and starts small', async () => {
    expect(await page.locator('#benchmark-view').innerText()).not.toMatch(/adapter|\bGPU|kernel/i);
    expect(await page.getByLabel('Up to').inputValue()).toBe('65536');
  });

  test('the CPU benchmark works, and is saved where there is no clipboard', async () => {
    await goTo('Benchmark');
    await page.getByLabel('Up to').selectOption('16384');
    await button('Run benchmark').click();
    await eventually(() => text('benchmark-state')).toMatch(/^(Done|Stopped)/);
    const report = JSON.parse((await download(page, 'Copy as JSON')).bytes);
    const threads = await page.evaluate(() => navigator.hardwareConcurrency);
    const description = threads > 1 ? `CPU (${threads} threads)` : 'CPU';
    expect(report).toMatchObject({ description, threads, complete: true, crossovers: [] });
    expect(report.measurements.map(({ backend }) => backend)).toEqual(Array(18).fill('cpu'));
  });

  test('a full result stays when the next run is cancelled', async () => {
    const table = await text('benchmark-table');
    await page.getByLabel('Up to').selectOption(`${2 ** 24}`);
    await button('Run benchmark').press('Enter');
    await page.keyboard.press('Enter');
    await eventually(() => text('benchmark-state')).toMatch(/^Cancelled\. .*last full run/);
    await eventually(() => text('benchmark-table')).toBe(table);
    expect(JSON.parse((await download(page, 'Copy as JSON')).bytes).complete).toBe(true);
  });

  test("the chart has room for a slow machine's labels", async () => {
    // In the worker's place, one that reports 2,000 points a second.
    const body = `onmessage = ({ data: { id, args: [step] } }) => postMessage({ id, result: step
      ? [{ ...step, curve: '', backend: 'cpu', scope: 'end to end', median: 1, pointsPerSecond: 2000 }]
      : { description: 'CPU', threads: 1 } });`;
    await page.route('**/worker-*.js', (route) => route.fulfill({ body, contentType: 'text/javascript' }));
    await button('Run benchmark').click();
    await eventually(() => text('benchmark-state')).toMatch(/^Done/);
    const marginOf = (svg) => {
      const label = [...svg.querySelectorAll('text')].find(({ textContent }) => textContent === '0.001');
      return label ? label.getBoundingClientRect().left - svg.getBoundingClientRect().left : -1;
    };
    await eventually(() => page.locator('#benchmark-charts svg').first().evaluate(marginOf)).toBeGreaterThan(
      0,
    );
  });
});
