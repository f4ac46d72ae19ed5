import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, relative } from 'node:path';
import { Script } from 'node:vm';
import { gzipSync } from 'node:zlib';
import type { Browser } from 'playwright-core';
import { build, createServer, preview, type Rolldown } from 'vite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import manifest from '../../package.json' with { type: 'json' };
import { launchChromium } from '../support/chromium.js';
import {
  checkout,
  createProject,
  EXPECTED_THREADS,
  EXPECTED_USE,
  pack,
  run,
  temporaryFolder,
  testUnderNode,
  tool,
} from '../support/installed.js';
import { sharedPoints } from '../support/shared-points.js';

/** The first whose typed arrays name their buffer's type. Its DOM library has no WebGPU. */
const OLDEST_TYPESCRIPT = 'typescript@5.7.3';
const STALE_FILES = ['dist/chunks/stale.js', 'dist/types/gone/stale.d.ts'];

let folder: string;
let project: string;
let tarball: string;
/** The text of each installed file, by its path in the package. */
let files: Map<string, string>;

beforeAll(async () => {
  folder = temporaryFolder();
  project = join(folder, 'project');
  tarball = await pack(folder, (source) => {
    for (const path of STALE_FILES) {
      mkdirSync(join(source, path, '..'), { recursive: true });
      writeFileSync(join(source, path), '');
    }
  });
  const webgpuTypes = `@webgpu/types@${manifest.devDependencies['@webgpu/types']}`;
  await createProject(project, tarball, OLDEST_TYPESCRIPT, webgpuTypes);

  const root = join(project, 'node_modules/hilbert-gpu');
  const paths = readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  files = new Map(paths.map((path) => [relative(root, path), readFileSync(path, 'utf8')]));
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

describe('the tarball', () => {
  test('holds the build and the licences, and nothing stale', () => {
    const expected = /^(dist\/.*\.(js|d\.ts)|package\.json|README\.md|LICENSE|THIRD-PARTY-NOTICES\.md)$/;
    expect([...files.keys()].filter((path) => !expected.test(path) || STALE_FILES.includes(path))).toEqual(
      [],
    );
    expect(files.get('LICENSE')).toContain('MIT License');
  });

  test.for([
    ['laz-perf', 'Apache License'],
    ['papaparse', 'Matthew Holt'],
  ])('has the notice of the %s that it carries', ([name, notice]) => {
    expect(files.get('THIRD-PARTY-NOTICES.md')).toContain(` ${manifest.devDependencies[name]}`);
    expect(files.get('THIRD-PARTY-NOTICES.md')).toContain(notice);
  });

  test('names no path of the machine that built it', () => {
    const paths = [checkout.slice(0, -1), folder, join(homedir(), '.npm'), 'node_modules/'];
    const built = [...files].filter(([name]) => name.startsWith('dist'));
    expect(
      built.filter(([, text]) => paths.some((path) => text.includes(path))).map(([name]) => name),
    ).toEqual([]);
  });

  test("imports only its own files and Node's modules", () => {
    const code = [...files].flatMap(([name, text]) => (name.endsWith('.js') ? text : [])).join('\n');
    const imports = code.matchAll(
      /(?:^(?:import|export) .*from |^import |\b(?:import|require)\()"([^"]+)"/gm,
    );
    const kinds = Array.from(imports, ([, name]) => name.replace(/^(\.|node:).*/, '$1'));
    expect(new Set(kinds)).toEqual(new Set(['.', 'node:']));
    expect(manifest).not.toHaveProperty('dependencies');
  });

  test("has a worker's file that can be copied anywhere, since it has no import or export", () => {
    expect(files.get('dist/hilbert-gpu-worker.js')).toContain('postMessage');
    expect(() => new Script(files.get('dist/hilbert-gpu-worker.js'))).not.toThrow();
  });

  test('passes publint', () => run(folder, tool('publint'), 'run', tarball, '--strict'));

  test('passes arethetypeswrong', () =>
    run(folder, tool('attw'), tarball, '--profile', 'esm-only', '--no-definitely-typed'));
});

describe('the main entry', () => {
  let chunks: Rolldown.OutputChunk[];

  /** What a bundler keeps of these exports, minified. */
  async function chunksFor(names) {
    const entry = join(project, 'exports.js');
    writeFileSync(entry, `export ${names} from 'hilbert-gpu';`);
    const [{ output }] = await build({
      root: project,
      logLevel: 'warn',
      build: {
        write: false,
        lib: { entry, formats: ['es'] },
        rolldownOptions: {
          external: (id) => id !== 'hilbert-gpu' && id !== entry && !/^[./]/.test(id),
          output: { minify: true, comments: false },
        },
      },
    });
    // The file of its worker is an asset, which only an engine with threads loads.
    return output.filter(({ type }) => type === 'chunk');
  }

  beforeAll(async () => {
    chunks = await chunksFor('*');
  });

  test.for([
    ['{ createCurve, encodeSync }', 20],
    ['{ createCurve, sortSync }', 25],
    ['{ spatialOrder }', 25],
  ])('keeps %s under %i kB, minified and gzipped', async ([names, kilobytes], { annotate }) => {
    const code = (await chunksFor(names)).map((chunk) => chunk.code).join('');
    const { length } = gzipSync(code, { level: 9 });
    await annotate(`${length} bytes`);
    expect(length).toBeLessThan(1000 * kilobytes);
  });

  test('imports no package and no Node module', () => {
    expect(chunks).toHaveLength(1);
    expect(chunks[0].exports).toContain('createEngine');
    expect(chunks[0].imports).toEqual([]);
    expect(chunks[0].code).not.toMatch(/\b(import|require)\(|\bprocess\.|\bBuffer\./);
  });

  test("brings no worker's file to a program that makes no engine", async () => {
    const filesFor = async (name, from) => {
      const input = join(project, 'only.js');
      writeFileSync(input, `import { ${name} } from '${from}'; console.log(${name});`);
      const { output } = await build({
        root: project,
        logLevel: 'warn',
        build: { write: false, rolldownOptions: { input } },
      });
      return output.length;
    };
    expect(await filesFor('sortSync', 'hilbert-gpu')).toBe(1);
    expect(await filesFor('createIndex', 'hilbert-gpu/search')).toBe(1);
    expect(await filesFor('createEngine', 'hilbert-gpu')).toBe(2);
  });

  test('makes no code from strings', () => {
    expect(chunks[0].code).not.toMatch(/\b(eval|Function)\s*[(`]/);
  });
});

describe('a strict TypeScript project', () => {
  const both = ['batches.ts', 'buffers.ts'];
  const projects = [
    ['current', 'es2022,dom', [], both],
    ['current', 'es2022,webworker', [], both],
    ['current', 'es2022', [], ['batches.ts']],
    ['oldest', 'es2022,dom', ['@webgpu/types'], both],
    ['oldest', 'es2022', [], ['batches.ts']],
  ];

  describe.for([
    ['bundler', 'esnext'],
    ['nodenext', 'nodenext'],
  ])('with %s resolution', ([moduleResolution, module]) => {
    test.for(projects)(
      'compiles on the %s compiler, with lib %s and types %j',
      async ([age, lib, types, files]) => {
        const compilerOptions = {
          strict: true,
          exactOptionalPropertyTypes: true,
          skipLibCheck: false,
          noEmit: true,
          target: 'es2022',
          lib: lib.split(','),
          types,
          module,
          moduleResolution,
        };
        writeFileSync(join(project, 'check.json'), JSON.stringify({ compilerOptions, files }));
        await run(project, age === 'current' ? tool('tsc') : 'node_modules/.bin/tsc', '-p', 'check.json');
      },
    );
  });
});

describe('a Vite app with no configuration', () => {
  const STRICT = "default-src 'none'; script-src 'self'";
  const address = { host: '127.0.0.1', port: 0 };
  const built =
    (policy, more = {}) =>
    () =>
      preview({
        root: project,
        preview: { ...address, headers: { 'Content-Security-Policy': policy, ...more } },
      });
  const servers = {
    dev: async () => (await createServer({ root: project, logLevel: 'warn', server: address })).listen(),
    strict: built(STRICT),
    wasm: built(`${STRICT} 'wasm-unsafe-eval'`),
    isolated: built(`${STRICT} 'wasm-unsafe-eval'`, {
      'Cross-Origin-Opener-Policy': 'same-origin',
      'Cross-Origin-Embedder-Policy': 'require-corp',
    }),
    withoutWorkers: built(`${STRICT}; worker-src 'none'`),
  };
  let browser: Browser;

  beforeAll(async () => {
    await run(project, tool('vite'), 'build');
    browser = await launchChromium();
  });

  afterAll(() => browser?.close());

  /** Calls a function of consumer/use.js in the page and in a worker, which must agree. */
  async function open({ onTestFinished }, serve) {
    const [server, page] = [await serve(), await browser.newPage()];
    const errors = [];
    page.on('pageerror', (error) => errors.push(error.message));
    onTestFinished(async () => {
      await page.close();
      await server.close();
    });
    await page.goto(server.resolvedUrls.local[0]);
    return async (...call) => {
      expect(errors).toEqual([]);
      const callIn = (place) =>
        page.evaluate(([place, call]) => globalThis.callIn[place](...call), [place, call]);
      const result = await callIn('page');
      expect(await callIn('worker')).toEqual(result);
      return result;
    };
  }

  test.for([
    ['from the dev server', servers.dev, true],
    ['built, under a strict Content Security Policy', servers.strict, false],
    ['built, under a policy that allows WebAssembly', servers.wasm, true],
  ])('runs in a page and in a worker, %s', async ([, serve, allowsWasm], context) => {
    const call = await open(context, serve);
    expect(await call('allowsWasm')).toBe(allowsWasm);
    for (const backend of ['gpu', 'cpu'])
      expect(await call('use', backend)).toEqual({ ...EXPECTED_USE, backend });
  });

  test.for([
    ['from the dev server', servers.dev, false],
    ['built, under a strict Content Security Policy', servers.strict, false],
    ['built, with cross-origin isolation', servers.isolated, true],
  ])('runs threads from a page and from a worker, %s', async ([, serve, isIsolated], context) => {
    const call = await open(context, serve);
    expect(await call('isIsolated')).toBe(isIsolated);
    expect(await call('useThreads')).toEqual(EXPECTED_THREADS);
  });

  test('rejects a call on threads, under a policy that forbids workers', async (context) => {
    const call = await open(context, servers.withoutWorkers);
    await expect(call('useThreads')).rejects.toThrow('a worker thread failed: its file did not load');
  });

  test.for([
    ['from the dev server', servers.dev],
    ['built, under a policy that allows WebAssembly', servers.wasm],
  ])('reads LAZ in a page and in a worker, %s', async ([, serve], context) => {
    const bytes = [...readFileSync(sharedPoints(context, 'evlr_pf6.laz'))];
    expect(await (await open(context, serve))('countLaz', bytes)).toBe(1000);
  });

  test('refuses LAZ, naming WebAssembly, under a policy that forbids it', async (context) => {
    const bytes = [...readFileSync(sharedPoints(context, 'evlr_pf6.laz'))];
    await expect((await open(context, servers.strict))('countLaz', bytes)).rejects.toThrow(/WebAssembly/);
  });
});

describe('installed from the tarball', () => testUnderNode(() => project));
