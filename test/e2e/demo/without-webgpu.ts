import { describe, expect, test } from 'vitest';
import { download, eventually, look, nextPicture } from '../../support/demo-page.js';
import { button, demo, goTo, page, ranges, sharePage, status, text } from './page.js';

const bits = () => Promise.all(['x', 'y'].map((axis) => page.getByLabel(`Bits of ${axis}`).inputValue()));

async function setBits(...values) {
  for (const [axis, value] of values.entries())
    await page.getByLabel(`Bits of ${'xyz'[axis]}`).fill(`${value}`);
}

async function pressOnCurve(...keys) {
  for (const key of keys) await page.locator('#explorer-canvas').press(key);
}

describe('without WebGPU, in the dark', () => {
  sharePage('', { hasWebGpu: false, colorScheme: 'dark' });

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
    const canvas = page.locator('#explorer-canvas');
    const { width, height } = await canvas.boundingBox();
    // Down one column, of which Morton's curve has no two cells in a row.
    const [sourcePosition, targetPosition] = [1, height - 1].map((y) => ({ x: width / 2 + 3, y }));
    await canvas.dragTo(canvas, { sourcePosition, targetPosition });
    expect(await ranges()).toHaveLength(24);
    await button('Show 8 more').click();
    expect(await ranges()).toHaveLength(32);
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
    await pressOnCurve('+', '+', 'Home');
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
    expect(report.measurements.map(({ backend }) => backend)).toEqual(Array(20).fill('cpu'));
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
      : { description: 'CPU', threads: 1, largestSearch: 0 } });`;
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
