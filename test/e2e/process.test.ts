// The built package in a Node process of its own: how it starts, what it prints and how it ends.
import { spawn } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { generateShape, SHAPES } from '../../bench/shapes.js';
import { hardwareDrivers } from '../../src/node/drivers.js';
import { outcome, scratchFolder } from '../support/cli.js';

const DIST = new URL('../../dist/', import.meta.url);
const isLinux = process.platform === 'linux';

/** Runs `body` as a module. `keyOn(engine)` gives 15. A process that does not end by itself is killed. */
function runScript(body, env = {}, dist = DIST) {
  const script = scratchFolder()('script.mjs');
  writeFileSync(
    script,
    `import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { createCurve, createEngine } from '${new URL('node.js', dist)}';
const curve = createCurve({ dims: 2, bits: 2 });
const keyOn = async (engine) => (await engine.encode(curve, Uint32Array.of(3, 0)))[0];
${body}`,
  );
  const options = {
    env: { ...process.env, HILBERT_GPU_DRIVER: '', NO_COLOR: '1', ...env },
    timeout: 120_000,
  };
  return outcome(spawn(process.execPath, ['--expose-gc', script], options));
}

/** On OpenGL ES, Dawn warns of two limits that it lowers: see scripts/run-cli.js. */
const avoidableNoise = (stderr, driver) =>
  driver === 'llvmpipe' ? stderr.replace(/^Warning: maxDynamic\w+ artificially reduced.*\n/gm, '') : stderr;

describe.each(isLinux ? ['swiftshader', 'llvmpipe'] : [''])('on %s', (driver) => {
  const START = `const engine = await createEngine({ backend: 'gpu' });
console.log(engine.info.description.includes('${driver}'), await keyOn(engine));`;
  const LONG_CALL = 'engine.encode(curve, new Uint32Array(2 ** 23), { onProgress })';

  test.each([
    ['after destroy()', 'engine.destroy();'],
    ['without destroy()', ''],
    ['with a sorter left alive', 'globalThis.sorter = await engine.createSorter(curve, { maxCount: 9 });'],
    [
      'after destroy() in mid-call',
      `const onProgress = () => engine.destroy(); await ${LONG_CALL}.catch(() => {});`,
    ],
    ['on process.exit() in mid-call', `const onProgress = () => process.exit(); await ${LONG_CALL};`],
    [
      'after several engines, some destroyed and some collected',
      `for (let round = 0; round < 3; round++) {
        const others = await Promise.all([1, 2, 3].map(() => createEngine({ backend: 'gpu' })));
        const keys = await Promise.all([engine, ...others].map(keyOn));
        others[0].destroy();
        gc();
        if (\`\${keys},\${await keyOn(others[1])}\` !== '15,15,15,15,15') throw new Error(keys);
      }`,
    ],
  ])('a process ends with status 0 and no noise %s', async (_, ending) => {
    const { status, stdout, stderr } = await runScript(`${START}\n${ending}`, { HILBERT_GPU_DRIVER: driver });
    expect({ status, stdout, stderr: avoidableNoise(stderr, driver) }).toEqual({
      status: 0,
      stdout: 'true 15\n',
      stderr: '',
    });
  });
});

describe.runIf(isLinux)('the command as npm start runs it, on llvmpipe,', () => {
  const script = fileURLToPath(new URL('../../scripts/run-cli.js', import.meta.url));
  const env = { ...process.env, HILBERT_GPU_DRIVER: 'llvmpipe' };
  const start = (...args) => outcome(spawn(process.execPath, [script, ...args], { env }));

  test('races the GPU against every core, rates the orders, and prints no warnings from the driver', async () => {
    const road = scratchFolder()('road.xyz');
    const points = generateShape(SHAPES['corridor along x'], 5000);
    writeFileSync(road, points.join(' ').replace(/((?:\S+ ){2}\S+) /g, '$1\n'));
    const { status, stdout, stderr } = await start('bench', road);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    expect(stdout).toMatch(/^Adapter: .*llvmpipe[\s\S]*^ {2}GPU table +\d[\s\S]*^Verified: every GPU key/m);
    expect(stdout).toMatch(/16 nearest, 3D, 5,000 points\n.*\n {2}CPU +\d.*\n {2}GPU tree +\d.*% +\d/);
    const cores = availableParallelism();
    expect(stdout).toContain(`Against: CPU${cores > 1 ? ` (${cores} threads)` : ''}\n`);
    const stepOf = (label) => Number(new RegExp(`^  ${label} +\\S+ \\((\\S+)\\)`, 'm').exec(stdout)[1]);
    expect(stepOf('Morton')).toBe(1);
    expect(stepOf('--variant continuous')).toBeLessThan(Math.min(1, stepOf('default curve')));
    expect(stepOf('--chunk 256')).toBeLessThan(0.9);
  });

  test('passes on an error and its status', async () => {
    const stderr = expect.stringMatching(/^hilbert-gpu: .*--bogus.*\nTry 'hilbert-gpu --help'\.\n$/);
    expect(await start('bench', '--bogus')).toMatchObject({ status: 2, stderr });
  });
});

test("backend 'gpu' finds an adapter by itself, and leaves the environment as it was", async () => {
  const result = await runScript(`const before = JSON.stringify(process.env);
const engine = await createEngine({ backend: 'gpu' });
console.log(engine.backend, await keyOn(engine), JSON.stringify(process.env) === before);`);
  expect(result).toMatchObject({ status: 0, stdout: 'gpu 15 true\n' });
});

test("backend 'auto' takes the GPU only where there is hardware, and else says why not", async () => {
  const { stdout, stderr } = await runScript(`const engine = await createEngine();
console.log(JSON.stringify({ ...engine.info, backend: engine.backend, key: await keyOn(engine) }));`);
  const info = JSON.parse(stdout);
  if (hardwareDrivers().length > 0 && info.backend === 'gpu') {
    expect(info).toMatchObject({ adapter: { software: false }, key: 15 });
    return;
  }
  expect(info).toEqual({
    backend: 'cpu',
    description: 'CPU',
    reason: 'no hardware adapter was found',
    threads: 1,
    key: 15,
  });
  if (hardwareDrivers().length === 0) expect(stderr).toBe('');
});

describe("backend 'gpu' rejects, saying what to do,", () => {
  const TRY = `await createEngine({ backend: 'gpu' }).catch((error) => console.log(error.message));
console.log(await keyOn(await createEngine()));`;

  async function expectRejection(message, ...args) {
    const { status, stdout } = await runScript(TRY, ...args);
    expect(stdout).toMatch(/^backend 'gpu' is not available: .*\n15\n$/);
    expect(stdout).toContain(message);
    expect(status).toBe(0);
  }

  if (isLinux) {
    test('when there is no driver', () =>
      expectRejection('sudo apt-get install', {
        HILBERT_GPU_DRIVER: 'llvmpipe',
        __EGL_VENDOR_LIBRARY_FILENAMES: scratchFolder()('none.json'),
      }));
  }

  test('when the driver that is named is unknown', () =>
    expectRejection("HILBERT_GPU_DRIVER must be one of 'swiftshader', 'llvmpipe'", {
      HILBERT_GPU_DRIVER: 'x',
    }));

  test('when the webgpu package is not installed', () => {
    const path = scratchFolder();
    cpSync(DIST, path('dist'), { recursive: true });
    writeFileSync(path('package.json'), '{ "type": "module" }');
    return expectRejection('npm install webgpu', {}, pathToFileURL(path('dist/')));
  });
});

describe('in a worker thread', () => {
  /** The worker posts one message, and is then terminated. */
  const inWorker = (body) => `if (isMainThread) {
  const worker = new Worker(new URL(import.meta.url));
  worker.on('message', (message) => worker.terminate().then(() => console.log(message)));
} else {
  ${body}
}`;

  test("an 'auto' engine runs on the CPU, so that the worker may be terminated in mid-call", async () => {
    const result = await runScript(
      inWorker(`const engine = await createEngine();
const message = \`\${await keyOn(engine)} \${engine.info.reason}\`;
engine.sort(curve, new Uint32Array(2 ** 25));
parentPort.postMessage(message);`),
    );
    expect(result).toMatchObject({
      status: 0,
      stdout: expect.stringMatching(/^15 in a worker thread/),
      stderr: '',
    });
  });

  if (isLinux) {
    const ON_GPU = inWorker(
      "parentPort.postMessage(await createEngine({ backend: 'gpu' }).then(keyOn, (error) => error.message));",
    );

    test("a 'gpu' engine uses a driver that the process's environment selects", async () => {
      const result = await runScript(ON_GPU, { HILBERT_GPU_DRIVER: 'llvmpipe', EGL_PLATFORM: 'surfaceless' });
      expect(result).toMatchObject({ status: 0, stdout: '15\n' });
    });

    test("a 'gpu' engine says why it cannot select one itself", async () => {
      const result = await runScript(ON_GPU, {
        HILBERT_GPU_DRIVER: 'llvmpipe',
        EGL_PLATFORM: 'x11',
        DISPLAY: '',
      });
      expect(result).toMatchObject({ status: 0, stdout: expect.stringContaining('only the main thread') });
    });
  }
});
