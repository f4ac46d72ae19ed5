import { readFileSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { createCurve } from '../../src/index.js';
import { generateScan } from '../../src/measure/scan.js';
import { download, eventually, look, nextPicture, readBuffers, startDemo } from '../support/demo-page.js';
import { makeLas, parsePly, splitLas } from '../support/point-files.js';
import { sharedPoints } from '../support/shared-points.js';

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
const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
const upload = (name, content) =>
  page.locator('#cloud-file').setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(content) });

async function goTo(name) {
  const link = page.getByRole('navigation').getByRole('link', { name });
  await link.press('Enter');
  await page.locator(`${await link.getAttribute('href')}-view`).waitFor();
}

/** Ends at once on an alert, whose text then shows in the failure. */
async function verified(count) {
  const wanted = new RegExp(` ${count} GPU keys of \\d+ bits verified`);
  await eventually(async () => wanted.test(await status()) || (await text('alert-text')) !== '').toBe(true);
  expect(await text('alert-text')).toBe('');
}

function meanStep(points) {
  const steps = points
    .slice(1)
    .map((point, i) => Math.hypot(...point.map((value, axis) => value - points[i][axis])));
  return steps.reduce((sum, step) => sum + step) / steps.length;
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

// One page for all of these, since a software adapter takes seconds to compile the sort.
describe('with WebGPU', () => {
  beforeAll(async () => {
    page = await demo.open('', { permissions: ['clipboard-read', 'clipboard-write'] });
  });
  afterAll(() => page.context().close());

  test('it opens on a generated scan, names the adapter and verifies the keys', async () => {
    await verified('250,000');
    expect(await status()).toMatch(/swiftshader.*software/i);
    expect((await nextPicture(page, 'cloud-canvas')).coloured).toBeGreaterThan(0.15);
    expect(await page.locator('#cloud-size option').allTextContents()).toContain('16,000,000 points');
    const orders = ['morton', 'hilbert', 'adaptive', 'chunked'];
    for (const order of orders) expect(await text(`${order}-time`)).toMatch(/^(CPU )?[\d,.]+ ms$/);
    const [file, morton, hilbert, adaptive, chunked] = await Promise.all(
      ['file', ...orders].map((order) => text(`${order}-step`)),
    );
    expect(Number(chunked)).toBeLessThan(Number(adaptive));
    expect(Number(adaptive)).toBeLessThan(Number(morton));
    expect(Number(hilbert)).toBeLessThan(Number(morton));
    expect(Number(morton)).toBeLessThan(Number(file));
  });

  test('the generated scan downloads with every point, at the mean step shown', async () => {
    await page.locator('#cloud-size').selectOption('50000');
    await verified('50,000');
    const { name, bytes } = await download(page, 'Download sorted');
    expect(name).toBe('scan-hilbert.ply');
    const [{ rows }] = parsePly(bytes).elements;
    const scan = generateScan(50_000);
    const points = rows.map((_, i) => [...scan.subarray(3 * i, 3 * i + 3)]);
    expect(rows).toHaveLength(50_000);
    expect(rows.map(String).sort()).toEqual(points.map(String).sort());
    expect(Number(await text('hilbert-step'))).toBe(Number(meanStep(rows).toPrecision(3)));
    expect(Number(await text('file-step'))).toBe(Number(meanStep(points).toPrecision(3)));
  });

  test('each order, its boxes, a drag and a key change the picture', async () => {
    const canvas = page.locator('#cloud-canvas');
    let picture = await nextPicture(page, 'cloud-canvas');
    for (const act of [
      () => page.getByRole('radio', { name: 'Chunked' }).check(),
      () => page.getByLabel('Box each run').check(),
      () => page.getByRole('radio', { name: 'Adaptive' }).check(),
      () => page.getByLabel('Box each run').uncheck(),
      () => page.getByRole('radio', { name: 'File' }).check(),
      () => page.getByRole('radio', { name: 'Morton' }).check(),
      () => page.getByRole('radio', { name: 'Morton' }).press('ArrowDown'),
      () => canvas.press('ArrowLeft'),
      () => canvas.dragTo(canvas, { targetPosition: { x: 200, y: 300 } }),
      () => page.getByLabel('Follow the order').fill('50'),
    ]) {
      await act();
      picture = await nextPicture(page, 'cloud-canvas', picture);
    }
    await page.getByLabel('Follow the order').fill('100');
  });

  test.for([
    ['Morton', 'morton'],
    ['Hilbert', 'hamilton'],
  ])("a CSV file at map coordinates comes back in the reference's %s order", async ([order, variant]) => {
    // In f32, these eastings and northings would fall on a few values.
    const rowOf = ([x, y]) => `${500_000 + x / 64},${5_000_000 + y / 64},"cell ${x}, ${y}"`;
    const curve = createCurve({ dims: 2, bits: 4, variant });
    const alongCurve = Array.from({ length: 256 }, (_, key) => rowOf(curve.point(key)));
    const shuffled = alongCurve.map((_, i) => alongCurve[(i * 77) % 256]);
    const csv = (rows) => `easting,northing,label\n${rows.join('\n')}\n`;
    await upload(`${variant}.csv`, csv([',,no position', ...shuffled]));
    await eventually(() => text('cloud-caption')).toContain(`${variant}.csv · 257 points`);
    await verified(257);
    await page.getByRole('radio', { name: order }).check();
    const { name, bytes } = await download(page, 'Download sorted');
    expect(name).toBe(`${variant}-${order.toLowerCase()}.csv`);
    expect(bytes.toString()).toBe(csv([...alongCurve, ',,no position']));
    expect(await text('cloud-notes')).toContain('1 point with no valid position');
  });

  test('a dropped LAS file keeps its header and every record', async () => {
    const { bytes } = makeLas({ count: 3000, format: 3 });
    const dataTransfer = await page.evaluateHandle(
      (content) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(content)], 'survey.las'));
        return transfer;
      },
      [...bytes],
    );
    await page.dispatchEvent('#cloud-canvas', 'drop', { dataTransfer });
    await verified('3,000');
    await nextPicture(page, 'cloud-canvas');
    const [given, sorted] = [splitLas(bytes), splitLas((await download(page, 'Download sorted')).bytes)];
    expect(sorted.head).toBe(given.head);
    expect(sorted.records.toSorted()).toEqual(given.records.toSorted());
    const pointOf = (hex) => [0, 4, 8].map((at) => Buffer.from(hex, 'hex').readInt32LE(at));
    expect(meanStep(sorted.records.map(pointOf))).toBeLessThan(meanStep(given.records.map(pointOf)) / 5);
  });

  test('a LAZ file comes back as LAS, with the records of its uncompressed twin', async (context) => {
    await page.locator('#cloud-file').setInputFiles(sharedPoints(context, 'evlr_pf6.laz'));
    await verified('1,000');
    const { name, bytes } = await download(page, 'Download sorted');
    expect(name).toBe('evlr_pf6-hilbert.las');
    const twin = splitLas(readFileSync(sharedPoints(context, 'evlr_pf6.las')));
    expect(splitLas(bytes).records.sort()).toEqual(twin.records.sort());
  });

  test('a bad file gets a message, and the cloud on the stage stays', async () => {
    const caption = await text('cloud-caption');
    await upload('cut.las', makeLas().bytes.subarray(0, 400));
    await eventually(() => text('alert-text')).toContain('cut.las');
    await upload('empty.csv', 'x,y\n');
    await eventually(() => text('alert-text')).toContain('empty.csv');
    await button('Dismiss').click();
    expect(await text('cloud-caption')).toBe(caption);
    expect(await button('Download sorted').isEnabled()).toBe(true);
    await nextPicture(page, 'cloud-canvas');
  });

  test('file and column names are shown as text, and columns can be chosen', async () => {
    await upload('<img src=x>.csv', '<i>a</i>,<u>b</u>\n1,2\n3,5\n4,1\n');
    await eventually(() => text('alert-text')).toMatch(/<img src=x>\.csv.*<i>a<\/i>/);
    expect(await page.locator('#alert-text *').count()).toBe(0);
    await page.getByLabel('Columns').fill('<i>a</i>, 2');
    await page.getByLabel('Columns').press('Enter');
    await verified(3);
    expect(await text('cloud-caption')).toBe('<img src=x>.csv · 3 points · <i>a</i>, <u>b</u>');
    expect(await page.locator('#cloud-caption *').count()).toBe(0);
  });

  test('a wrong result from the GPU is not called verified', async () => {
    await page.evaluate(() => {
      const { getMappedRange } = GPUBuffer.prototype;
      window.mend = () => Object.assign(GPUBuffer.prototype, { getMappedRange });
      GPUBuffer.prototype.getMappedRange = function () {
        const copy = new Uint32Array(getMappedRange.call(this).slice(0));
        copy[0] ^= 1;
        return copy.buffer;
      };
    });
    await upload('pair.csv', 'x,y\n1,2\n3,5\n');
    await eventually(() => text('alert-text')).toContain("differs from the CPU's");
    await page.evaluate(() => window.mend());
    expect(await status()).not.toContain('verified');
    expect(await button('Download sorted').isEnabled()).toBe(false);
  });

  test('a WebGPU error gets a message, and these tests would notice it', async () => {
    await page.evaluate(() => {
      window.device.createBuffer({ size: 4, usage: 0 });
      window.device.queue.submit([]);
    });
    await eventually(() => text('alert-text')).toContain('WebGPU failed');
    await eventually(() => demo.takeComplaints().join()).toMatch(/usage/i);
  });

  test('particles move, and show their frame time and sort time', async () => {
    await goTo('Particles');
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

  test('every view fits a phone', async () => {
    await page.setViewportSize({ width: 340, height: 640 });
    for (const view of ['Point cloud', 'Particles', 'Benchmark', 'Explorer']) {
      await goTo(view);
      expect(await page.locator('nav [aria-current]').textContent()).toBe(view);
      await eventually(overflow).toBe(0);
    }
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
    for (const key of ['ArrowRight', 'Shift+ArrowUp', 'Shift+ArrowRight'])
      await page.locator('#explorer-canvas').press(key);
    expect(await text('explorer-cell')).toBe('2, 1');
    expect(await ranges()).toEqual(['1–2', '13–14']);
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
});
