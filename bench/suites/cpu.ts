// The CPU path beside its peers, beside itself at other sizes, and beside its own TypeScript fallback.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { zxyToTileId } from 'pmtiles';
import { build, type Rolldown } from 'vite';
import { type Curve, createCurve } from '../../src/curve/curve.js';
import { keyAt } from '../../src/curve/keys.js';
import { VARIANTS } from '../../src/curve/shape.js';
import type { Contender } from '../../src/measure/race.js';
import { reorder } from '../../src/order/reorder.js';
import { plainBounds } from '../../src/points/bounds.js';
import { readCells } from '../../src/points/cells.js';
import { encodeJob, type SortResult } from '../../src/points/jobs.js';
import type { Points } from '../../src/points/layout.js';
import * as library from '../../src/sync.js';
import { check } from '../checks.js';
import type { Comparison, Match } from '../comparison.js';
import { uniformCells, uniformPositions } from '../inputs.js';
import { reorderPoints } from '../meshoptimizer.js';
import { importRelease, NO_SLOWER } from '../release.js';

type Library = typeof library;
type Coding = Pick<Library, 'encodeSync' | 'decodeSync'>;

const COUNT = 2 ** 22;
/** Keys checked against the BigInt reference, which is too slow for all. */
const SAMPLES = 200;
const XYZ = createCurve({ dims: 3, bits: 10 });
/** What `fitCurve` gives a flat scan. */
const SCAN = createCurve({ bits: [23, 23, 18] });

function isSame(a: Uint32Array, b: Uint32Array): boolean {
  return a.length === b.length && a.every((word, i) => word === b[i]);
}

/** Keys that decode to every point's defined cell, and of which a sample equals the reference. */
function checkedKeys(curve: Curve, points: Points): Uint32Array {
  const job = encodeJob(curve, points, {}, plainBounds);
  const cells = new Uint32Array(job.count * curve.dims);
  readCells(job, 0, job.count, cells, new Uint8Array(job.count));
  const keys = library.encodeSync(curve, points);
  check(isSame(library.decodeSync(curve, keys), cells), 'the round trip');
  for (let i = 0; i < job.count; i += Math.ceil(job.count / SAMPLES)) {
    const cell = cells.subarray(i * curve.dims, (i + 1) * curve.dims);
    check(keyAt(curve, keys, i) === curve.index(cell), `key ${i}`);
  }
  return keys;
}

/** Work that fills `out`, which is wiped after a check so that an earlier run cannot pass for a later one. */
function filling(name: string, expected: Uint32Array, run: (out: Uint32Array) => void): Contender {
  const out = new Uint32Array(expected.length);
  return {
    name,
    run: () => void run(out),
    verify() {
      check(isSame(out, expected), name);
      out.fill(0);
    },
  };
}

function encoding(curve: Curve, points: Points, own: Coding = library): Contender {
  return filling('encodeSync', checkedKeys(curve, points), (out) => own.encodeSync(curve, points, { out }));
}

function decoding(curve: Curve, cells: Uint32Array, own: Coding = library): Contender {
  const keys = checkedKeys(curve, cells);
  return filling('decodeSync', cells, (out) => own.decodeSync(curve, keys, { out }));
}

function sorting(curve: Curve, points: Points, reuses: boolean, own: Library = library): Contender {
  const { keyWords } = curve;
  const unsorted = checkedKeys(curve, points);
  let result: SortResult | undefined;
  return {
    name: 'sortSync',
    run() {
      result = own.sortSync(curve, points, { out: reuses ? result : undefined });
    },
    verify() {
      const { order, keys } = result as SortResult;
      check(isSame(keys, reorder(unsorted, order, { stride: keyWords })), 'the sorted keys');
      check(keys.length === unsorted.length, 'the number of sorted keys');
      for (let i = 1; i < order.length; i++) {
        let rise = 0;
        for (let word = 1; word <= keyWords; word++)
          rise ||= keys[(i + 1) * keyWords - word] - keys[i * keyWords - word];
        if (!((rise || order[i] - order[i - 1]) > 0)) check(false, `place ${i} of the order`);
      }
      order.fill(0);
    },
  };
}

/** Flatbush does not export its key function, so this takes it from the installed source. */
function flatbushKey(): (x: number, y: number) => number {
  const source = readFileSync(createRequire(import.meta.url).resolve('flatbush'), 'utf8');
  const definition = source.match(/^function hilbert\(.*?^}/ms);
  if (!definition) throw new Error('the installed flatbush has no function named hilbert');
  return new Function(`return ${definition[0]}`)();
}

function againstFlatbush(): Match {
  const curve = createCurve({ dims: 2, bits: 16 });
  const cells = uniformCells(curve, COUNT);
  const hilbert = flatbushKey();
  // Its keys are lower by 2^31.
  const expected = checkedKeys(curve, cells).map((key) => key - 2 ** 31);
  const baseline = filling('flatbush', expected, (out) => {
    for (let i = 0; i < COUNT; i++) out[i] = hilbert(cells[2 * i], cells[2 * i + 1]);
  });
  return { subject: encoding(curve, cells), baseline, count: COUNT };
}

function againstPmtiles(): Match {
  const zoom = 26;
  const curve = createCurve({ dims: 2, bits: zoom });
  const cells = uniformCells(curve, COUNT);
  const keys = checkedKeys(curve, cells);
  const firstId = (4 ** zoom - 1) / 3;
  const ids = new Float64Array(COUNT);
  const baseline: Contender = {
    name: 'pmtiles',
    run() {
      for (let i = 0; i < COUNT; i++) ids[i] = zxyToTileId(zoom, cells[2 * i], cells[2 * i + 1]);
    },
    verify: () =>
      check(
        ids.every((id, i) => id - firstId === keys[2 * i] + 2 ** 32 * keys[2 * i + 1]),
        'tile ids',
      ),
  };
  return { subject: encoding(curve, cells), baseline, count: COUNT, rounds: 3 };
}

async function againstMeshoptimizer(): Promise<Match> {
  const points = uniformPositions(3 * COUNT);
  const baseline = await reorderPoints(points);
  return { subject: sorting(XYZ, points, false), baseline, count: COUNT, rounds: 15 };
}

function againstRelease(work: string, contender: (points: Points, own: Library) => Contender): Comparison {
  return {
    work,
    against: 'the last release',
    target: NO_SLOWER,
    async prepare() {
      const points = uniformPositions(3 * COUNT);
      const baseline = contender(points, await importRelease());
      return { subject: contender(points, library), baseline, count: COUNT, rounds: 15 };
    },
  };
}

function againstCompact(bits: number[], count: number): Comparison[] {
  const [continuous, compact] = [createCurve({ bits, variant: 'continuous' }), createCurve({ bits })];
  return Object.entries({ encodeSync: encoding, decodeSync: decoding }).map(([call, contender]) => ({
    work: `\`${call}\`, continuous [${bits}]`,
    against: 'compact',
    target: 0.9,
    prepare() {
      const cells = uniformCells(compact, count);
      return {
        subject: contender(continuous, cells),
        baseline: contender(compact, cells),
        count,
        rounds: 15,
      };
    },
  }));
}

/** Its cost a step must not grow with the key. */
function longWalk(): Match {
  const count = 2 ** 17;
  const walking = (bits: number): Contender => {
    const curve = createCurve({ dims: 3, bits });
    const keys = new Uint32Array(count * curve.keyWords);
    for (let key = 0; key < count; key++) keys[key * curve.keyWords] = key;
    return filling('walk', library.decodeSync(curve, keys), (out) => {
      let at = 0;
      for (const cell of curve.walk(0, count - 1))
        for (let axis = 0; axis < 3; axis++) out[at++] = cell[axis];
    });
  };
  return { subject: walking(32), baseline: walking(6), count };
}

function scaling(work: string, limit: number, contender: (points: Points) => Contender): Comparison {
  return {
    work: `${work}, 10^7 points`,
    against: '10^6 points',
    target: 1 / limit,
    prepare: () => ({
      subject: contender(uniformPositions(3e7)),
      baseline: contender(uniformPositions(3e6)),
      count: 1e7,
      baselineCount: 1e6,
    }),
  };
}

/** The source of the CPU path as one module. */
async function bundle(): Promise<string> {
  const { output } = (await build({
    configFile: false,
    logLevel: 'warn',
    build: { ssr: 'src/sync.ts', write: false, target: 'node20' },
  })) as Rolldown.RolldownOutput;
  return output[0].code;
}

let copies = 0;

/** A copy of the CPU path that the JavaScript engine has learnt nothing about. */
async function freshLibrary(prelude: string = ''): Promise<Library> {
  const source = `${prelude}\n${await bundle()}\n// copy ${copies++}`;
  return import(/* @vite-ignore */ `data:text/javascript,${encodeURIComponent(source)}`);
}

function useEverything({ encodeSync, decodeSync, sortSync }: Library): void {
  const types = [
    Int8Array,
    Uint8Array,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    Float32Array,
    Float64Array,
  ];
  for (const variant of VARIANTS) {
    for (const dims of [1, 2, 3, 4, 10]) {
      types.forEach((Type, i) => {
        const curve = createCurve({ dims, bits: 7 + 3 * i, variant });
        const points = new Type(uniformCells(createCurve({ dims, bits: 7 }), 60_000 / dims));
        decodeSync(curve, encodeSync(curve, points, { bounds: library.boundsOf(points, dims) }));
        sortSync(curve, points);
      });
    }
  }
}

function afterManyCurves(work: string, contender: (points: Points, own: Library) => Contender): Comparison {
  return {
    work: `${work}, after 200 curves and 8 array types`,
    against: 'after one',
    async prepare() {
      const points = uniformPositions(3 * COUNT);
      const used = await freshLibrary();
      useEverything(used);
      return {
        subject: contender(points, used),
        baseline: contender(points, await freshLibrary()),
        count: COUNT,
      };
    },
  };
}

function againstFallback(
  work: string,
  count: number,
  contender: (count: number, own: Library) => Contender,
): Comparison {
  return {
    work,
    against: 'the same without WebAssembly',
    prepare: async () => ({
      subject: contender(count, library),
      baseline: contender(count / 8, await freshLibrary('const WebAssembly = undefined;')),
      count,
      baselineCount: count / 8,
    }),
  };
}

function bothWays(dims: number, bits: number, count: number): Comparison[] {
  const curve = createCurve({ dims, bits });
  return [
    againstFallback(`\`encodeSync\`, ${dims} × ${bits}`, count, (n, own) =>
      encoding(curve, uniformCells(curve, n), own),
    ),
    againstFallback(`\`decodeSync\`, ${dims} × ${bits}`, count, (n, own) =>
      decoding(curve, uniformCells(curve, n), own),
    ),
  ];
}

function scanColumns(count: number): Points {
  const values = uniformPositions(3 * count);
  const column = (size: number, axis: number): Float64Array =>
    new Float64Array(values.subarray(axis * count, (axis + 1) * count)).map((share) => 7e5 + size * share);
  return { columns: [3200, 3200, 100].map(column) };
}

function smallCalls(): Match {
  const calls = 1000;
  const small = encoding(XYZ, uniformPositions(3000));
  const run = (): void => {
    for (let call = 0; call < calls; call++) small.run();
  };
  return {
    subject: { ...small, run },
    baseline: encoding(XYZ, uniformPositions(3000 * calls)),
    count: 1000 * calls,
  };
}

/** Each run is a new process, which times its own call number `call`. */
async function firstCall(): Promise<Match> {
  const source = await bundle();
  const points = uniformPositions(3000);
  const expected = checkedKeys(XYZ, points);
  const timing = (name: string, call: number): Contender => {
    const input = `${source}
      const trial = { curve: { ...${JSON.stringify(XYZ)}, point() {} }, points: Float32Array.of(${points}) };
      for (let call = 0; call < ${call}; call++) {
        trial.start = performance.now();
        trial.keys = encodeSync(trial.curve, trial.points);
        trial.time = performance.now() - trial.start;
      }
      console.log(JSON.stringify([trial.time, ...trial.keys]));`;
    let keys: number[];
    return {
      name,
      run() {
        const printed = execFileSync(process.execPath, ['--input-type=module'], { input, encoding: 'utf8' });
        const [time, ...rest] = JSON.parse(printed);
        keys = rest;
        return time;
      },
      verify: () => check(isSame(Uint32Array.from(keys), expected), name),
    };
  };
  return { subject: timing('first call', 1), baseline: timing('second call', 2), count: 1000 };
}

export const cpu = (): Comparison[] => [
  { work: 'Encode cells, 2 × 16', against: "flatbush's key function", target: 3, prepare: againstFlatbush },
  { work: 'Encode cells, 2 × 26', against: "pmtiles' `zxyToTileId`", target: 20, prepare: againstPmtiles },
  againstRelease('`encodeSync`, 3 × 10', (points, own) => encoding(XYZ, points, own)),
  againstRelease('`sortSync`, 3 × 10', (points, own) => sorting(XYZ, points, true, own)),
  ...againstCompact([16, 7, 7], COUNT / 4),
  ...againstCompact([12, 11, 10, 9, 8, 7], COUNT / 16),
  { work: '`curve.walk`, 3 × 32', against: '3 × 6', prepare: longWalk },
  {
    work: 'Encode and sort positions, 3 × 10',
    against: "meshoptimizer's `reorderPoints`",
    target: 1.5,
    prepare: againstMeshoptimizer,
  },
  scaling('`encodeSync` with `out`', 1.3, (points) => encoding(XYZ, points)),
  scaling('`sortSync` with `out`', 1.6, (points) => sorting(XYZ, points, true)),
  scaling('`sortSync` into new arrays', 1.6, (points) => sorting(XYZ, points, false)),
  afterManyCurves('`encodeSync`', (points, own) => encoding(XYZ, points, own)),
  afterManyCurves('`sortSync`', (points, own) => sorting(XYZ, points, true, own)),
  { work: '`encodeSync`, 10^3 points a call', against: '10^6 points a call', prepare: smallCalls },
  { work: "`encodeSync`, a process's first call, 10^3 points", against: 'its second', prepare: firstCall },
  againstFallback('`encodeSync`, Float64 columns, 64-bit keys', COUNT, (count, own) =>
    encoding(SCAN, scanColumns(count), own),
  ),
  againstFallback('`sortSync`, Float64 columns, 64-bit keys', COUNT, (count, own) =>
    sorting(SCAN, scanColumns(count), true, own),
  ),
  ...bothWays(3, 21, COUNT),
  ...bothWays(16, 16, 2 ** 17),
];
