// However points lie in memory, they give the same keys.
import { createCurve, encodeSync } from '../../src/index.js';
import { assertSame, expectedKeys } from '../support/expected.js';
import { columnsOf, strided } from '../support/layouts.js';
import { randomCells, randomPositions } from '../support/random.js';
import { equalCurve } from './check.js';

const INTEGER_TYPES = [
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  Int16Array,
  Uint16Array,
  Int32Array,
  Uint32Array,
];
const COUNTS = [1, 2, 3, 4, 5, 515];

const paddings = (dims) =>
  [0, 1, 2, 40].flatMap((gap) => [0, 3].map((offset) => ({ stride: dims + gap, offset })));

export const layoutCases = [
  ...[1, 2, 3, 5].map((dims) => ({
    name: `${dims}D cells and positions give the same keys at any stride and offset, and in columns`,
    async run(engine) {
      const curve = equalCurve(dims, 7);
      for (const count of COUNTS) {
        const cells = randomCells(curve, count);
        const positions = randomPositions(Float32Array, count * dims);
        for (const [points, keys] of [
          [cells, expectedKeys(curve, cells)],
          [positions, encodeSync(curve, positions)],
        ]) {
          for (const layout of paddings(dims)) {
            assertSame(
              await engine.encode(curve, strided(points, dims, layout), layout),
              keys,
              JSON.stringify(layout),
            );
          }
          assertSame(await engine.encode(curve, columnsOf(points, dims)), keys, 'columns');
        }
      }
    },
  })),
  {
    name: 'points may be in resizable memory',
    async run(engine) {
      const curve = equalCurve(3, 7);
      const cells = new Uint32Array(new ArrayBuffer(1200, { maxByteLength: 2400 }));
      cells.set(randomCells(curve, 100));
      assertSame(await engine.encode(curve, cells), expectedKeys(curve, cells));
    },
  },
  {
    name: 'cells may be in any integer array, and columns in different ones',
    async run(engine) {
      const curve = equalCurve(3, 7);
      const cells = randomCells(curve, 515);
      const keys = expectedKeys(curve, cells);
      for (const [i, Type] of INTEGER_TYPES.entries()) {
        assertSame(await engine.encode(curve, Type.from(cells)), keys, Type.name);
        const columns = columnsOf(cells, 3).columns.map((column, axis) =>
          INTEGER_TYPES.at(i - (axis % 2)).from(column),
        );
        assertSame(await engine.encode(curve, { columns }), keys, `columns with ${Type.name}`);
      }
    },
  },
  {
    name: "positions in any array give the CPU's keys under every fit",
    async run(engine) {
      const bounds = { min: [10, 0, 5.5], max: [100, 127, 60] };
      for (const curve of [equalCurve(3, 7), createCurve({ bits: [32, 32, 12] })]) {
        for (const Type of [...INTEGER_TYPES, Float32Array, Float64Array]) {
          const positions = randomPositions(Type, 3 * 515, 1, 0, 127);
          for (const fit of ['uniform', 'stretch', 'gis']) {
            const options = { bounds, fit };
            assertSame(
              await engine.encode(curve, positions, options),
              encodeSync(curve, positions, options),
              `${Type.name} ${fit}`,
            );
          }
        }
      }
    },
  },
];
