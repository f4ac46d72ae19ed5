// Hashes of what the CPU path's calls return, for comparing one JavaScript engine with another.
import {
  createCurve,
  createEngine,
  decodeSync,
  detailOrder,
  encodeSync,
  sortSync,
  spatialOrder,
  thin,
} from '../../src/index.js';
import { createIndex, findNearest } from '../../src/search/index.js';
import { randomCells, randomPositions } from '../support/random.js';

const COUNT = 20_001;
const VARIANTS = ['hamilton', 'composable', 'continuous', 'skilling', 'morton'];
const GRIDS = [[16, 16], [32, 32], [10, 10, 10], [21, 21, 21], [32, 32, 12], Array(8).fill(8)];

/** FNV-1a, over every digit of every number. */
function hashOf(result) {
  const text = JSON.stringify(result, (_, value) =>
    ArrayBuffer.isView(value) || typeof value === 'bigint' ? `${value}` : value,
  );
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x1000193);
  return hash;
}

function* curveResults(curve) {
  const cells = randomCells(curve, 1001);
  const keys = encodeSync(curve, cells);
  yield ['keys', keys];
  yield ['cells', decodeSync(curve, keys)];
  yield ['one key', curve.index(cells.subarray(0, curve.dims))];
  for (const Floats of [Float32Array, Float64Array]) {
    const positions = randomPositions(Floats, curve.dims * 1001, 1, -3.7, 11.3).fill(NaN, 7, 8);
    yield [`a sort of a ${Floats.name}`, sortSync(curve, positions, { invalid: 'last' })];
  }
}

async function* cloudResults(engine, positions) {
  const curve = createCurve({ dims: 3, bits: 21 });
  yield ['a sort', await engine.sort(curve, positions)];
  yield ['an order', spatialOrder(positions)];
  yield ['an order in chunks', spatialOrder(positions, { chunk: 64 })];
  yield ['thin', thin(positions, { cell: 0.7 })];
  yield ['detailOrder', detailOrder(positions)];
  yield ['findNearest', await findNearest(engine, positions, { dims: 3, k: 8 })];
  const index = createIndex(positions, { dims: 3 });
  yield [
    'queries',
    [index.nearest([1, 2, 3], 20), index.within([1, 2, 3], 2), index.inBox([0, 0, 0], [2, 3, 4])],
  ];
}

/** It also counts the WebAssembly modules that the engine took, since a refusal would change no result. */
export async function cpuResults() {
  const hashes = {};
  const modules = new Set();
  const Instance = globalThis.WebAssembly?.Instance;
  if (Instance) {
    WebAssembly.Instance = class extends Instance {
      constructor(module, imports) {
        super(module, imports);
        modules.add(module);
      }
    };
  }
  for (const variant of VARIANTS) {
    for (const bits of GRIDS.filter((bits) => variant !== 'skilling' || bits[0] === bits.at(-1))) {
      for (const [name, result] of curveResults(createCurve({ bits, variant })))
        hashes[`${variant} [${bits}]: ${name}`] = hashOf(result);
    }
  }
  const engine = await createEngine({ backend: 'cpu' });
  for (const Floats of [Float32Array, Float64Array]) {
    for await (const [name, result] of cloudResults(
      engine,
      randomPositions(Floats, 3 * COUNT, 2, -3.7, 11.3),
    ))
      hashes[`${Floats.name}: ${name}`] = hashOf(result);
  }
  engine.destroy();
  return { hashes, modules: modules.size };
}
