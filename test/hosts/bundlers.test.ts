// The packed tarball in the set-ups of docs/install.md, each with no configuration. The program is test/e2e/consumer.
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import * as esbuild from 'esbuild';
import type { Browser } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { launchChromium } from '../support/chromium.js';
import {
  createProject,
  EXPECTED_THREADS,
  EXPECTED_USE,
  pack,
  run,
  temporaryFolder,
  tool,
} from '../support/installed.js';
import { sharedPoints } from '../support/shared-points.js';

/** Installed in the project only, since its command would clash with that of the Vite which builds the library. */
const VITE_7 = 'vite@7.3.8';
const ADDRESS = { host: '127.0.0.1', port: 0 };
const WORKER = 'hilbert-gpu-worker.js';
const DIST = 'node_modules/hilbert-gpu/dist';

const ALONE = {
  isSame: true,
  hasWorkerHelped: false,
  isAlone: true,
  warnings: [expect.stringContaining('workerUrl')],
};

const folder = temporaryFolder();
const project = join(folder, 'project');
let browser: Browser;

beforeAll(async () => {
  await createProject(project, await pack(folder), VITE_7);
  browser = await launchChromium();
});

afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true, force: true });
});

/** A server of plain files, which any origin may import. Gives its URL. */
async function serve(root) {
  const server = createServer(({ url }, response) => {
    const file = join(root, url === '/' ? 'index.html' : url);
    if (!existsSync(file)) return response.writeHead(404).end();
    const type = file.endsWith('.js') ? 'text/javascript' : 'text/html';
    response
      .writeHead(200, { 'Content-Type': type, 'Access-Control-Allow-Origin': '*' })
      .end(readFileSync(file));
  });
  await once(server.listen(ADDRESS), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return `http://${ADDRESS.host}:${server.address().port}/`;
}

/** A new folder with `html` as its page, and no way to the project's node_modules. */
function site(name, html = '') {
  const root = join(folder, name);
  mkdirSync(root);
  writeFileSync(join(root, 'index.html'), `<!doctype html>${html}`);
  return root;
}

function copyWorker(root) {
  cpSync(join(project, DIST, WORKER), join(root, 'copied.js'));
  return './copied.js';
}

/** `call(name, argument)` calls a function of use.js in the page at `url`, or in that page's own worker. */
async function open(url, place = 'page') {
  const page = await browser.newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error.message));
  onTestFinished(() => page.close());
  await page.goto(url);
  const call = async (...args) => {
    expect(errors).toEqual([]);
    return page.evaluate(([place, args]) => globalThis.callIn[place](...args), [place, args]);
  };
  return { page, call };
}

/** As `open`, for a command that runs node.js. */
const callIn =
  (cwd, ...command) =>
  async (name, argument) =>
    JSON.parse(await run(cwd, ...command, name, JSON.stringify(argument)));

/** The program reads CSV and LAZ, and sorts with `threads: 'auto'`. Where that finds no worker, `workerUrl` does. */
async function expectToWork(context, call, workerUrl) {
  expect(await call('use', 'cpu')).toEqual({ ...EXPECTED_USE, backend: 'cpu' });
  expect(await call('countLaz', [...readFileSync(sharedPoints(context, 'evlr_pf6.laz'))])).toBe(1000);
  expect(await call('useThreads', { threads: 'auto' })).toEqual(workerUrl ? ALONE : EXPECTED_THREADS);
  if (workerUrl) expect(await call('useThreads', { threads: 'auto', workerUrl })).toEqual(EXPECTED_THREADS);
}

describe('with no bundler', () => {
  function siteImporting(name, base) {
    const imports = {
      'hilbert-gpu': `${base}index.js`,
      'hilbert-gpu/formats': `${base}formats.js`,
      'hilbert-gpu/wgsl': `${base}wgsl.js`,
    };
    const map = `<script type="importmap">${JSON.stringify({ imports })}</script>`;
    // As a page with RequireJS has it. No bundled dependency may hand itself to that.
    const amd = '<script>define = Object.assign(() => {}, { amd: {} })</script>';
    const root = site(name, `${amd}${map}<script type="module" src="page.js"></script>`);
    for (const file of ['page.js', 'use.js']) cpSync(join(project, file), join(root, file));
    return root;
  }

  test('an import map', async (context) => {
    const root = siteImporting('import-map', './lib/');
    cpSync(join(project, DIST), join(root, 'lib'), { recursive: true });
    await expectToWork(context, (await open(await serve(root))).call);
  });

  test('Deno', (context) => expectToWork(context, callIn(project, tool('deno'), 'run', '-A', 'node.js')));

  test('a CDN', async (context) => {
    const cdn = await serve(join(project, DIST));
    const root = siteImporting('cdn', cdn);
    const { page, call } = await open(await serve(root));
    await expectToWork(context, call, copyWorker(root));
    const workerUrl = await page.evaluate(
      (code) => URL.createObjectURL(new Blob([code], { type: 'text/javascript' })),
      `import '${cdn}${WORKER}'`,
    );
    expect(await call('useThreads', { threads: 'auto', workerUrl })).toEqual(EXPECTED_THREADS);
  });
});

describe('esbuild', () => {
  /** The worker is bundled as the manual says. */
  async function bundle(entry, outfile, options) {
    const common = { absWorkingDir: project, bundle: true, minify: true, logLevel: 'error' };
    await esbuild.build({ ...common, entryPoints: [entry], outfile, ...options });
    await esbuild.build({
      ...common,
      entryPoints: ['hilbert-gpu/worker'],
      outfile: join(outfile, '../threads.js'),
    });
  }

  test.for(['iife', 'esm'])('for a page, as %s', async (format, context) => {
    const root = site(
      `esbuild-page-${format}`,
      `<script ${format === 'esm' ? 'type="module"' : ''} src="out.js"></script>`,
    );
    await bundle('page.js', join(root, 'out.js'), { format });
    await expectToWork(context, (await open(await serve(root))).call, './threads.js');
  });

  test.for([
    ['cjs', 'out.cjs'],
    ['esm', 'out.mjs'],
  ])('for Node, as %s', async ([format, file], context) => {
    const root = site(`esbuild-node-${format}`);
    await bundle('node.js', join(root, file), { platform: 'node', format });
    await expectToWork(context, callIn(root, process.execPath, file), join(root, 'threads.js'));
  });
});

describe('webpack', () => {
  async function bundle(entry, path, target) {
    const stats = await promisify(webpack)({
      mode: 'production',
      context: project,
      entry,
      target,
      output: { path },
      performance: false,
    });
    expect(stats.toString('errors-warnings')).toBe('webpack compiled successfully');
  }

  test("for a page, and in the page's own worker", async (context) => {
    const root = site('webpack-page', '<script src="main.js"></script>');
    await bundle('./page.js', root, 'web');
    const url = await serve(root);
    for (const place of ['page', 'worker']) await expectToWork(context, (await open(url, place)).call);
  });

  test('for Node', async (context) => {
    const root = site('webpack-node');
    await bundle('./node.js', root, 'node');
    await expectToWork(context, callIn(root, process.execPath, 'main.js'));
  });
});

describe('Vite 7', () => {
  const loadVite = () => import(pathToFileURL(join(project, 'node_modules/vite/dist/node/index.js')).href);

  test('the dev server', async (context) => {
    writeFileSync(join(project, 'url.js'), "export { default } from 'hilbert-gpu/worker?url';");
    const server = await (await loadVite()).createServer({
      root: project,
      logLevel: 'error',
      server: ADDRESS,
    });
    onTestFinished(() => server.close());
    const { page, call } = await open((await server.listen()).resolvedUrls.local[0]);
    // As text, since Vitest would rewrite the import.
    await expectToWork(context, call, await page.evaluate("import('/url.js').then((url) => url.default)"));
  });

  test("a build, in the page and in the page's own worker", async (context) => {
    await run(project, 'node_modules/.bin/vite', 'build');
    const url = await serve(join(project, 'dist'));
    for (const place of ['page', 'worker']) await expectToWork(context, (await open(url, place)).call);
  });
});
