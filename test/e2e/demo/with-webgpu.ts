import { describe, expect, test } from 'vitest';
import { createCurve } from '../../../src/index.js';
import { eventually, expectToFit, nextPicture, PHONE, readBuffers } from '../../support/demo-page.js';
import { button, goTo, page, ranges, sharePage, status, text } from './page.js';

async function readParticles(...labels) {
  return (await readBuffers(page, ...labels)).map((words) => [
    ...new Float32Array(Uint32Array.from(words).buffer),
  ]);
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
  sharePage('#particles', { permissions: ['clipboard-read', 'clipboard-write'] });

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
    await eventually(async () => isSorted((await readParticles('before'))[0])).toBe(isReordered);
    const [before, after] = await readParticles('before', 'particles');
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
    // In 3D: the CPU, and in two scopes each, two kernels to encode, three to decode, one to sort and the tree.
    await eventually(() => page.locator('#benchmark-charts [aria-label=line] path').count()).toBe(
      5 + 7 + 3 + 3,
    );
    expect((await text('benchmark-charts')).match(/crossover/gi)).toHaveLength(4);

    const pasted = () => page.evaluate(() => navigator.clipboard.readText());
    await button('Copy as Markdown').click();
    await eventually(pasted).toMatch(/^## hilbert-gpu on .*swiftshader/i);
    expect(await pasted()).toMatch(/^\| decode \| 16,384 \| GPU circuit \| [\d.,]+ \| [\d.,]+ \|$/m);
    await button('Copy as JSON').click();
    await eventually(pasted).toMatch(/^\{/);
    const report = JSON.parse(await pasted());
    expect(report).toMatchObject({ complete: true, adapter: { software: true } });
    expect(report.description).toMatch(/swiftshader/i);
    expect(report.crossovers).toHaveLength(10);
    const valuesOf = (field) => [...new Set(report.measurements.map((row) => row[field] ?? 'none'))].sort();
    expect(valuesOf('kernel')).toEqual(['circuit', 'loop', 'none', 'table', 'tree']);
    expect(valuesOf('work')).toEqual(['decode', 'encode', 'nearest', 'sort']);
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
