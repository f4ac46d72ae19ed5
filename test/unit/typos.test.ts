import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';

const POINTS = Float32Array.of(0, 0, 1, 1, 1, 0, 0, 1);
const KEYS = Uint32Array.of(0, 3);
const bounds = { min: [0, 0], max: [2, 2] };

const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
const warnings = () => warn.mock.calls.map(([message]) => message.replace(/^hilbert-gpu: /, ''));
/** The library, loaded anew for each test so that it has warned of nothing. */
const own = {};

beforeEach(async () => {
  vi.resetModules();
  Object.assign(own, await import('../../src/index.js'));
  own.curve = own.createCurve({ dims: 2, bits: 4 });
  own.engine = await own.createEngine({ backend: 'cpu' });
});
afterEach(() => void warn.mockClear());

function callOf(name, input) {
  const [target, method] = name.startsWith('engine.') ? [own.engine, name.slice(7)] : [own, name];
  return (options) => target[method](own.curve, input, options);
}

test('each batch call names a typo and the likely option, once, and runs as without it', async () => {
  const ofKeys = { output: 'out', onprogress: 'onProgress', singal: 'signal', kernal: 'kernel' };
  const ofPoints = {
    ...ofKeys,
    bound: 'bounds',
    strides: 'stride',
    ofset: 'offset',
    Fit: 'fit',
    bbox: 'bounds',
  };
  const calls = [
    ...['encodeSync', 'sortSync', 'engine.encode', 'engine.sort'].map((name) => [name, POINTS, ofPoints]),
    ...['decodeSync', 'engine.decode', 'engine.mortonToHilbert', 'engine.hilbertToMorton'].map((name) => [
      name,
      KEYS,
      ofKeys,
    ]),
  ];
  for (const [name, input, typos] of calls) {
    const call = callOf(name, input);
    for (const [typo, likely] of Object.entries(typos)) {
      warn.mockClear();
      expect(await call({ [typo]: 4 })).toEqual(await call());
      await call({ [typo]: 5 });
      expect(warnings()).toEqual([`${name} ignores '${typo}'; did you mean '${likely}'?`]);
    }
  }
});

test('readPoints names a typo too', async () => {
  const { readPoints } = await import('../../src/formats/index.js');
  await readPoints(Buffer.from('x,y,red\n1,2,3\n'), 'a.csv', { attribute: ['red'] });
  expect(warnings()).toEqual(["readPoints ignores 'attribute'; did you mean 'attributes'?"]);
});

test('other typos each get their own warning', async () => {
  const { curve, engine, encodeSync, decodeSync, sortSync, boundsOf, cellCenters, createEngine } = own;
  const { signal } = new AbortController();
  const cases = [
    [
      () => decodeSync(curve, KEYS, { bounds }),
      "decodeSync ignores 'bounds'; it takes { out, kernel, signal, onProgress }",
    ],
    [() => engine.sort(curve, POINTS, { threads: 2 }), "engine.sort ignores 'threads'; it takes"],
    [() => encodeSync(curve, POINTS, { count: 2 }), "encodeSync ignores 'count'; it takes"],
    [
      () => encodeSync(curve, POINTS, new Uint32Array(4)),
      'the Uint32Array in place of its options; did you mean { out }?',
    ],
    [() => encodeSync(curve, POINTS, bounds), "ignores 'min'; did you mean 'bounds'?"],
    [() => engine.encode(curve, POINTS, signal), "did you mean 'signal'?"],
    [
      () => sortSync(curve, POINTS, { out: { indices: new Uint32Array(4) } }),
      "ignores 'indices'; did you mean 'order'?",
    ],
    [
      () => sortSync(curve, POINTS, { out: { key: new Uint32Array(4) } }),
      "ignores 'key'; did you mean 'keys'?",
    ],
    [() => sortSync(curve, POINTS, { order: new Uint32Array(4) }), "ignores 'order'; did you mean 'out'?"],
    [() => boundsOf(POINTS, { dims: 2, strides: 4 }), "boundsOf ignores 'strides'; did you mean 'stride'?"],
    [() => boundsOf(POINTS, curve, { stride: 4 }), 'boundsOf ignores its third argument'],
    [
      () => cellCenters(curve, KEYS, { bounds, fits: 'stretch' }),
      "cellCenters ignores 'fits'; did you mean 'fit'?",
    ],
    [() => cellCenters(curve, KEYS, { bounds, stride: 4 }), "cellCenters ignores 'stride'; it takes"],
    [
      () => engine.tune(curve, { abortSignal: signal }),
      "engine.tune ignores 'abortSignal'; did you mean 'signal'?",
    ],
    [() => createEngine({ backEnd: 'cpu' }), "createEngine ignores 'backEnd'; did you mean 'backend'?"],
    [() => createEngine({ thread: 2 }), "createEngine ignores 'thread'; did you mean 'threads'?"],
  ];
  for (const [call, message] of cases) {
    warn.mockClear();
    await call();
    expect(warnings()).toEqual([expect.stringContaining(message)]);
  }
});

test("a program's own properties get no warning", async () => {
  const { curve, engine, encodeSync, sortSync, boundsOf } = own;
  const names = 'id name label layout timeout rounds fix cut strict signed outputPath constructor'.split(' ');
  const options = Object.fromEntries(names.map((name) => [name, 1]));
  await engine.sort(curve, POINTS, options);
  encodeSync(curve, POINTS, { bounds, bound: true, strides: undefined });
  sortSync(curve, POINTS, { out: { ...sortSync(curve, POINTS), frame: 3 } });
  for (const layout of [2, curve, structuredClone(curve), { ...curve, stride: 4 }]) boundsOf(POINTS, layout);
  expect(warnings()).toEqual([]);
});

describe('an error', () => {
  test('for [xs, ys] hints at { columns }', () => {
    const points = [POINTS, POINTS];
    expect(() => own.sortSync(own.curve, points)).toThrow('pass { columns: [xs, ys] }');
    expect(() => own.boundsOf(points)).toThrow('pass { columns: [xs, ys] }');
    expect(() => own.encodeSync(own.curve, [1, 2])).toThrow('got Array; copy it with Float64Array.from');
  });

  test('names a detached array, which is not an empty one', () => {
    const { curve, sortSync, encodeSync, decodeSync, boundsOf, keyAt } = own;
    const gone = new Uint32Array(4);
    structuredClone(gone, { transfer: [gone.buffer] });
    expect(() => sortSync(curve, gone)).toThrow(/^points is detached: its buffer was transferred/);
    expect(() => boundsOf({ columns: [gone, gone] })).toThrow(/^columns\[0\] is detached/);
    expect(() => decodeSync(curve, gone)).toThrow(/^keys is detached/);
    expect(() => keyAt(curve, gone, 0)).toThrow(/^keys is detached/);
    expect(() => encodeSync(curve, POINTS, { out: gone })).toThrow(/^out is detached/);
    expect(sortSync(curve, new Uint32Array(0)).order).toHaveLength(0);
  });
});
