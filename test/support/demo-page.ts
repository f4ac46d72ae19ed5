// The built demo in Chromium, on pages that note every complaint.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { preview } from 'vite';
import { expect } from 'vitest';
import { launchChromium } from './chromium.js';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** Another name for the test's own server, which a browser does not take for a secure origin. */
const INSECURE_HOST = 'demo.test';

/** Long, for a busy machine. Nothing waits this long unless it fails. */
const PATIENCE = 240_000;

export const eventually = (read) => expect.poll(read, { timeout: PATIENCE, interval: 200 });

/** Keeps the page's device and labelled buffers where a test can reach them. */
function exposeGpu() {
  if (!navigator.gpu) return;
  const { createBuffer } = GPUDevice.prototype;
  window.buffers = {};
  GPUDevice.prototype.createBuffer = function (descriptor) {
    window.device = this;
    window.buffers[descriptor.label] = createBuffer.call(this, descriptor);
    return window.buffers[descriptor.label];
  };
}

/** Serves the static build from a subfolder, as a project page would be. */
export async function startDemo() {
  const site = mkdtempSync(join(tmpdir(), 'hilbert-gpu-demo-'));
  const vite = join(root, 'node_modules/vite/bin/vite.js');
  execFileSync(process.execPath, [vite, 'build', 'demo', '--emptyOutDir', '--outDir', join(site, 'demo')], {
    cwd: root,
    env: { ...process.env, NODE_ENV: 'production' },
  });
  const server = await preview({
    configFile: false,
    root: site,
    appType: 'mpa',
    logLevel: 'error',
    build: { outDir: '.' },
    preview: { host: '127.0.0.1', port: 0, allowedHosts: [INSECURE_HOST] },
  });
  const browser = await launchChromium([
    `--host-resolver-rules=MAP ${INSECURE_HOST} 127.0.0.1`,
    '--no-proxy-server',
  ]);
  const complaints = [];

  /** With `hasWebGpu: false` the origin is not secure, so neither the page nor its workers get WebGPU. */
  async function open(hash, { hasWebGpu = true, ...options } = {}) {
    const [local] = server.resolvedUrls.local;
    const origin = hasWebGpu ? local : local.replace('127.0.0.1', INSECURE_HOST);
    const context = await browser.newContext({ viewport: { width: 1000, height: 640 }, ...options });
    context.setDefaultTimeout(PATIENCE);
    await context.route('**', (route) => {
      const url = route.request().url();
      if (!url.startsWith(origin)) {
        complaints.push(`request to ${url}`);
        return route.abort();
      }
      return route.continue();
    });
    const page = await context.newPage();
    // Chromium logs a WebGPU error as a warning.
    page.on('console', (message) => {
      if (['error', 'warning'].includes(message.type())) complaints.push(message.text());
    });
    page.on('pageerror', (error) => complaints.push(error.message));
    await page.addInitScript(exposeGpu);
    await page.goto(`${origin}demo/index.html${hash}`);
    return page;
  }

  return {
    open,
    takeComplaints: () => complaints.splice(0),
    async stop() {
      await browser.close();
      await server.close();
      rmSync(site, { recursive: true });
    },
  };
}

/** What the screen shows of a canvas: the share of it in strong colours, and the mean colour and a hash of those pixels. */
export async function look(page, id) {
  const clip = await page.locator(`#${id}`).boundingBox();
  const png = await page.screenshot({ clip });
  return page.evaluate(async (base64) => {
    const bytes = Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0));
    const image = await createImageBitmap(new Blob([bytes]));
    const context = new OffscreenCanvas(image.width, image.height).getContext('2d', {
      willReadFrequently: true,
    });
    context.drawImage(image, 0, 0);
    const { data } = context.getImageData(0, 0, image.width, image.height);
    let [coloured, hash] = [0, 0];
    const sums = [0, 0, 0];
    // The bottom tenth may hold the colour scale, which is not the canvas's own.
    for (let at = 0; at < 0.9 * data.length; at += 4) {
      const [red, green, blue] = [data[at], data[at + 1], data[at + 2]];
      if (Math.max(red, green, blue) - Math.min(red, green, blue) < 70) continue;
      coloured++;
      for (const channel of [0, 1, 2]) sums[channel] += data[at + channel];
      hash = (Math.imul(hash, 31) + at + red + 3 * green + 7 * blue) | 0;
    }
    return { coloured: (4 * coloured) / data.length, mean: sums.map((sum) => sum / coloured), hash };
  }, png.toString('base64'));
}

/** Waits for a picture that is neither blank nor `previous`. */
export async function nextPicture(page, id, previous) {
  let picture = previous;
  await eventually(async () => {
    picture = await look(page, id);
    if (picture.coloured < 0.01) return 'blank';
    return picture.hash === previous?.hash ? 'unchanged' : 'new';
  }).toBe('new');
  return picture;
}

/** The picture once every frame that was asked for is drawn. */
export async function settledPicture(page, id) {
  await page.evaluate(async () => {
    // One frame may be on its way, and one more wait for it.
    for (let frame = 0; frame < 3; frame++) {
      await new Promise(requestAnimationFrame);
      await window.device.queue.onSubmittedWorkDone();
    }
  });
  return look(page, id);
}

export const PHONE = { width: 340, height: 640 };

/** The page is no wider than the screen, and with `control` scrolled to its foot, `picture` is on it too. */
export async function expectToFit(page, picture, control) {
  await eventually(() => page.evaluate(() => document.documentElement.scrollWidth - innerWidth)).toBe(0);
  await page.locator(control).evaluate((node) => node.scrollIntoView({ block: 'end' }));
  const { y, height } = await page.locator(picture).boundingBox();
  expect(y).toBeGreaterThanOrEqual(0);
  expect(y + height).toBeLessThanOrEqual(page.viewportSize().height + 1);
}

export async function download(page, button) {
  const [saved] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('button', { name: button }).click(),
  ]);
  return { name: saved.suggestedFilename(), bytes: readFileSync(await saved.path()) };
}

/** The words of the page's labelled buffers, all as of one moment. */
export function readBuffers(page, ...labels) {
  return page.evaluate((labels) => {
    const { device, buffers } = window;
    const encoder = device.createCommandEncoder();
    const copies = labels.map((label) => {
      const { size } = buffers[label];
      const copy = device.createBuffer({ size, usage: GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST });
      encoder.copyBufferToBuffer(buffers[label], 0, copy, 0, size);
      return copy;
    });
    device.queue.submit([encoder.finish()]);
    return Promise.all(
      copies.map(async (copy) => {
        await copy.mapAsync(GPUMapMode.READ);
        return [...new Uint32Array(copy.getMappedRange())];
      }),
    );
  }, labels);
}
