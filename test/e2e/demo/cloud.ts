import { readFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { createCurve } from '../../../src/index.js';
import { generateScan } from '../../../src/measure/scan.js';
import {
  download,
  eventually,
  expectToFit,
  nextPicture,
  PHONE,
  readBuffers,
  settledPicture,
} from '../../support/demo-page.js';
import { makeLas, parsePly, splitLas } from '../../support/point-files.js';
import { randomWords } from '../../support/random.js';
import { sharedPoints } from '../../support/shared-points.js';
import { button, demo, page, sharePage, status, text } from './page.js';

const upload = (name, content) =>
  page.locator('#cloud-file').setInputFiles({ name, mimeType: 'text/plain', buffer: Buffer.from(content) });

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

/** `point` takes a source of numbers from 0 to 1, and the point's index. */
function pointsOf(count, point) {
  const next = randomWords(1);
  return Array.from({ length: count }, (_, i) => point(() => next() / 2 ** 32, i));
}

const cube = (random) => [0, 0, 0].map(() => Math.round(10_000 * random()) / 100);
const linesOf = (points, delimiter = ' ') => points.map((point) => `${point.join(delimiter)}\n`).join('');
const rowsOf = (bytes) =>
  bytes
    .toString()
    .trim()
    .split('\n')
    .map((line) => line.split(' ').map(Number));
const steps = () => page.locator('#cloud-orders [id$=step]').allTextContents();
const columns = () => page.getByLabel('Columns');

describe('the point cloud', () => {
  sharePage('');
  // Only one test needs normals, and they take a software adapter seconds.
  beforeAll(() => page.getByLabel('Light by normals').uncheck());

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
    let picture = await settledPicture(page, 'cloud-canvas');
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

  test('Reset view undoes a zoom, a pan and a turn', async () => {
    async function after(act) {
      await act();
      // A focus ring would be in the picture.
      await page.evaluate(() => document.activeElement.blur());
      return settledPicture(page, 'cloud-canvas');
    }
    const reset = () => button('Reset view').click();
    const home = await after(reset);
    const moved = await after(async () => {
      for (const key of ['+', 'Shift+ArrowLeft', 'ArrowUp']) await page.locator('#cloud-canvas').press(key);
    });
    expect(moved).not.toEqual(home);
    expect(await after(reset)).toEqual(home);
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

  test('a ball is lit by normals from the GPU, which point along its radii', async () => {
    // A spiral spreads the points evenly.
    const radii = pointsOf(2000, (_, i) => {
      const z = (2 * i + 1) / 2000 - 1;
      return [Math.sqrt(1 - z * z) * Math.cos(2.39996 * i), Math.sqrt(1 - z * z) * Math.sin(2.39996 * i), z];
    });
    await upload('ball.xyz', linesOf([...radii, [0, 0, 'nan']]));
    await eventually(() => text('cloud-caption')).toContain('ball.xyz · 2,001');
    await page.getByLabel('Light by normals').check();
    await eventually(() => text('cloud-light')).not.toContain('…');
    expect(await text('cloud-light')).toMatch(/found on the GPU in [\d,.]+ ms/);
    const normals = new Int8Array(Uint32Array.from((await readBuffers(page, 'normals'))[0]).buffer);
    const cosines = radii.map((radius, i) =>
      radius.reduce((sum, value, axis) => sum + (value * normals[4 * i + axis]) / 127, 0),
    );
    expect(Math.min(...cosines.map(Math.abs))).toBeGreaterThan(0.98);

    const lit = await settledPicture(page, 'cloud-canvas');
    await page.getByLabel('Light by normals').uncheck();
    await nextPicture(page, 'cloud-canvas', lit);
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

  test("a file's own colours are shown", async () => {
    const points = pointsOf(900, (_, i) => [i % 30, Math.floor(i / 30), 204, 102, 0]);
    await upload('orange.csv', `x,y,R,G,B\n${linesOf(points, ',')}`);
    await eventually(() => text('cloud-caption')).toContain('orange.csv · 900');
    await eventually(() => text('hilbert-step')).not.toBe('…');
    const [red, green, blue] = (await settledPicture(page, 'cloud-canvas')).mean;
    expect(red).toBeGreaterThan(190);
    expect(red).toBeLessThan(240);
    expect(green / red).toBeCloseTo(0.5, 1);
    expect(blue).toBeLessThan(10);
  });

  test('choosing an order shows its colours again, and Detail thins the picture', async () => {
    await page.getByRole('radio', { name: 'Morton' }).check();
    await page.getByRole('radio', { name: 'Hilbert' }).check();
    await verified(900);
    const whole = await settledPicture(page, 'cloud-canvas');
    expect(whole.mean[2]).toBeGreaterThan(60);
    await page.getByLabel('Detail').fill('-3');
    const drawn = Number(/sample of (\d+) points/.exec(await text('cloud-level'))[1]);
    expect(drawn).toBeLessThan(450);
    const { coloured } = await settledPicture(page, 'cloud-canvas');
    expect(coloured / whole.coloured).toBeCloseTo(drawn / 900, 1);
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

  test.for([
    ['the largest float', -3.40282e38, '-3.40282e+38', (i) => i === 16, 1],
    ['-9999 in a tenth of the heights', -9999, '-9999', (i) => i % 10 === 6, 40],
  ])('no-data values, as %s, are named and go last', async ([, value, shown, isBad, bad]) => {
    const points = pointsOf(400, (random, i) => {
      const [x, y, z] = cube(random);
      return [500_000 + 10 * x, 5_000_000 + 10 * y, isBad(i) ? value : 10 * z];
    });
    await upload(`${bad}.xyz`, linesOf(points));
    await eventually(() => text('cloud-caption')).toContain(`${bad}.xyz · 400`);
    await verified(400);
    const first = points.findIndex((_, i) => isBad(i)) + 1;
    expect(await text('cloud-notes')).toContain(`Column 3 is ${shown} at point ${first}, far from the rest`);
    // One dot would be far less than this.
    await nextPicture(page, 'cloud-canvas');
    const rows = rowsOf((await download(page, 'Download sorted')).bytes);
    expect(rows.slice(-bad)).toEqual(points.filter((_, i) => isBad(i)));
    const step = meanStep(rows.slice(0, -bad));
    expect(Number(await text('hilbert-step'))).toBe(Number(step.toPrecision(3)));
    expect(step).toBeLessThan(Number(await text('file-step')) / 4);
  });

  test('degrees beside a height get a note in place of a false gain, and its advice works', async () => {
    const points = pointsOf(400, (random) => [
      -71.2 + random() / 50,
      12.4 + random() / 50,
      120 + 40 * random(),
    ]);
    await upload('degrees.csv', `x,y,z\n${linesOf(points, ',')}`);
    await eventually(() => text('cloud-notes')).toMatch(/^z alone decides the order.*type x,y in Columns\.$/);
    await eventually(status).toContain('of little use');
    expect(await steps()).toEqual(Array(5).fill('see note'));
    await columns().fill('x,y');
    await columns().press('Enter');
    await eventually(() => text('cloud-notes')).toBe('');
    await eventually(() => text('hilbert-step')).toMatch(/^0\.000\d+$/);
  });

  test('unrelated units get a note, and can be stretched', async () => {
    await upload(
      'units.csv',
      `x,y\n${linesOf(
        pointsOf(400, (random) => [1e9 * random(), random()]),
        ',',
      )}`,
    );
    await eventually(() => text('cloud-notes')).toMatch(/^x alone decides the order.*"Stretch the axes"/);
    expect(await text('file-step')).toBe('see note');
    await page.getByLabel('Stretch the axes').check();
    await eventually(() => text('cloud-notes')).toBe('');
    await nextPicture(page, 'cloud-canvas');
    await eventually(() => text('hilbert-step')).toMatch(/^[45]\./);
  });

  test('Download waits for the columns just typed, and for a file that is loading', async () => {
    const content = linesOf(pointsOf(400, (random, i) => [i + 1, ...cube(random)]));
    await upload('id-first.txt', content);
    await eventually(() => text('cloud-notes')).toMatch(/running number.*fill in Columns, such as 2,3,4\.$/);
    await columns().fill('2 3 4');
    const rows = rowsOf((await download(page, 'Download sorted')).bytes);
    const step = meanStep(rows.map((row) => row.slice(1)));
    expect(await text('cloud-caption')).toContain('column 2, column 3, column 4');
    expect(Number(await text('hilbert-step'))).toBe(Number(step.toPrecision(3)));

    const saved = page.waitForEvent('download');
    await page.evaluate((content) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([content], 'next.txt'));
      dispatchEvent(new DragEvent('drop', { dataTransfer }));
      document.getElementById('cloud-download').click();
    }, content);
    expect((await saved).suggestedFilename()).toBe('next-hilbert.txt');
  });

  test('after a refused file, Columns still changes the cloud on the stage', async () => {
    await upload('cut.las', makeLas().bytes.subarray(0, 400));
    await eventually(() => text('alert-text')).toContain('cut.las');
    await columns().fill('2');
    await columns().press('Enter');
    await eventually(() => text('alert-text')).toMatch(/^next\.txt: .*in Columns, with commas/);
    await columns().fill('2,3,4');
    await columns().press('Enter');
    await eventually(() => text('cloud-caption')).toBe(
      'next.txt · 400 points · column 2, column 3, column 4',
    );
    expect(await text('alert-text')).toBe('');
  });

  test('the warning that a download is damaged stands beside Download, on a small laptop', async () => {
    const viewport = page.viewportSize();
    await page.setViewportSize({ width: 1366, height: 650 });
    const axes = [...'xyz'].map((axis) => `property float ${axis}\n`).join('');
    const header = `ply\nformat ascii 1.0\nelement vertex 400\n${axes}element segment 1\nproperty list uchar int points\nend_header\n`;
    await upload('segments.ply', `${header}${linesOf(pointsOf(400, cube))}2 5 7\n`);
    await eventually(() => text('cloud-notes')).toContain('segment');
    await page.evaluate(() => scrollTo(0, 0));
    const [note, save] = await Promise.all(
      ['notes', 'download'].map((id) => page.locator(`#cloud-${id}`).boundingBox()),
    );
    expect(note.y + note.height).toBeLessThan(650);
    expect(Math.abs(note.y - save.y - save.height)).toBeLessThan(20);
    await page.setViewportSize(viewport);
  });

  test('the page explains its orders, and says which one is downloaded', async () => {
    expect(await text('cloud-view')).toMatch(/Adaptive fits .* Chunked also makes/);
    await page.getByRole('radio', { name: 'File' }).check();
    expect(await text('cloud-saved')).toContain('in Hilbert order, not in the file order shown');
    await page.getByRole('radio', { name: 'Hilbert' }).check();
    expect(await text('cloud-saved')).toMatch(/in Hilbert order\.$/);
  });

  test('a wrong result from the GPU is not called verified', async () => {
    // Or the last cloud's sort would be the one to fail.
    await verified(400);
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

  test('on a phone, the picture stays in sight of its controls', async () => {
    await page.setViewportSize(PHONE);
    await expectToFit(page, '#cloud-canvas', '#cloud-share');
  });
});
