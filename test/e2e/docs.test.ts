// Runs each sample of the manual as a module of its own, against the built package.
import { execFile } from 'node:child_process';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join, posix } from 'node:path';
import { pathToFileURL } from 'node:url';
import { formatWithOptions, inspect, promisify } from 'node:util';
import { deserialize } from 'node:v8';
import * as esbuild from 'esbuild';
import { build, preview } from 'vite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { launchChromium } from '../support/chromium.js';
import { anchorsIn, pages, relativeLinksOf, root, samplesOf, textOf } from '../support/doc-pages.js';
import { sharedPoints } from '../support/shared-points.js';

/** A file here is added to the end of the sample of its name, and so can check that sample's variables. */
const CHECKS = join(root, 'test/e2e/sample-checks');

function checkOf(name) {
  const path = join(CHECKS, `${name}.js`);
  return existsSync(path) ? readFileSync(path, 'utf8') : '';
}

/** Inside the checkout, where `hilbert-gpu` resolves through the package's own exports. */
async function folderWith(code) {
  mkdirSync(join(root, '.cache'), { recursive: true });
  const folder = mkdtempSync(join(root, '.cache/sample-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  await esbuild.build({
    stdin: { contents: code, loader: 'ts', resolveDir: CHECKS },
    outfile: join(folder, 'sample.js'),
    bundle: true,
    packages: 'external',
    // Or else the project's own would lead from the package's name to its source.
    tsconfigRaw: {},
    format: 'esm',
    target: 'node20',
  });
  return folder;
}

async function runInNode(code, context) {
  const cwd = await folderWith(code);
  if (code.includes("readFile('scan.las')"))
    copyFileSync(sharedPoints(context, 'autzen_trim.las'), join(cwd, 'scan.las'));
  // The quicker of the two software drivers to compile.
  const driver = process.platform === 'linux' ? { HILBERT_GPU_DRIVER: 'llvmpipe' } : {};
  const env = { ...driver, ...process.env, SAMPLE_REPORT: join(cwd, 'report') };
  const host = pathToFileURL(join(root, 'test/support/sample-host.js')).href;
  await promisify(execFile)(process.execPath, ['--import', host, 'sample.js'], {
    cwd,
    env,
    timeout: 240_000,
  });
  return deserialize(readFileSync(env.SAMPLE_REPORT));
}

async function runInBrowser(code) {
  const folder = await folderWith(code);
  const input = join(folder, 'sample.js');
  await build({
    root: folder,
    logLevel: 'error',
    build: { minify: false, rolldownOptions: { input, output: { entryFileNames: 'sample.js' } } },
  });
  writeFileSync(
    join(folder, 'dist/index.html'),
    '<!doctype html><link rel=icon href=data:,><title>Sample</title>',
  );
  const server = await preview({ root: folder, preview: { host: '127.0.0.1', port: 0 } });
  onTestFinished(() => server.close());
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(server.resolvedUrls.local[0]);
  // A WebGPU error throws nothing: the page only logs it.
  page.on('console', (message) => {
    if (/^(error|warning)$/.test(message.type())) expect.soft(message.text()).toBe('');
  });
  // As text, since Vitest would rewrite the import.
  return page.evaluate(`{
    const report = { claims: [], submissions: 0 };
    globalThis.claim = (...claim) => report.claims.push(structuredClone(claim));
    const { submit } = GPUQueue.prototype;
    GPUQueue.prototype.submit = function (commands) {
      report.submissions++;
      return submit.call(this, commands);
    };
    import('/sample.js').then(() => report);
  }`);
}

/** Whether a comment starts with the values as Node prints them, spacing aside. A lone string may be quoted. */
function holds([comment, ...values]) {
  const squeeze = (text) => text.replace(/\s/g, '');
  const options = { depth: null, maxArrayLength: null };
  const forms = [
    formatWithOptions(options, ...values),
    values.map((value) => inspect(value, options)).join(' '),
  ];
  const ends = Array.from(comment.matchAll(/[:,;] |$/g), ({ index }) => index);
  return ends.some((end) => forms.map(squeeze).includes(squeeze(comment.slice(0, end))));
}

test('a claim holds only for its own value', () => {
  expect(holds(['[1, 3n]: a remark', [1, 3n]])).toBe(true);
  expect(holds(["'gpu'", 'gpu'])).toBe(true);
  expect(holds(['14111', 141])).toBe(false);
  expect(holds(['[1, 3]', [1, 4]])).toBe(false);
});

test('each further check belongs to a sample', () => {
  const names = pages.flatMap(samplesOf).map(({ name }) => `${name}.js`);
  expect(names).toEqual(expect.arrayContaining(readdirSync(CHECKS)));
});

test('docs/api.md names every export', async () => {
  const api = textOf('docs/api.md');
  const lists = ['index', 'formats/index', 'search/index'].flatMap((entry) =>
    textOf(`src/${entry}.ts`).match(/^export (type )?\{[^}]*/gm),
  );
  const typesAndValues = lists.flatMap((list) => list.match(/\w+(?=,|\s*$)/g));
  const values = await Promise.all(['index', 'wgsl'].map((entry) => import(`${root}dist/${entry}.js`)));
  const names = [...typesAndValues, ...values.flatMap(Object.keys)];
  expect(names).toEqual(expect.arrayContaining(['createEngine', 'SorterOptions', 'readPoints']));
  expect(names.filter((name) => !new RegExp(`\`${name}\\b`).test(api))).toEqual([]);
});

describe.for(pages)('%s', (page) => {
  test('its relative links resolve', () => {
    const broken = relativeLinksOf(page).filter((link) => {
      const [path, anchor] = link.split('#');
      const target = path ? posix.join(page, '..', decodeURI(path)) : page;
      if (!existsSync(root + target)) return true;
      return anchor && target.endsWith('.md') && !anchorsIn(textOf(target)).includes(anchor);
    });
    expect(broken).toEqual([]);
  });

  for (const { place, name, code, claims, inBrowser } of samplesOf(page)) {
    test(`the sample at ${place} runs and gives what it claims`, async (context) => {
      const report = await (inBrowser ? runInBrowser : runInNode)(code + checkOf(name), context);
      expect(report.claims.length).toBeGreaterThanOrEqual(claims);
      expect(report.claims.filter((claim) => !holds(claim))).toEqual([]);
      if (/createEngine\(\{[^}]*(backend: 'gpu'|device)/.test(code))
        expect(report.submissions).toBeGreaterThan(0);
    });
  }
});
