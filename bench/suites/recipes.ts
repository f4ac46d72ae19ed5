// The manual's normals recipe, against the search that feeds it.
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { createEngine, detailOrder, reorder } from '../../src/node.js';
import { findNearest } from '../../src/search/index.js';
import type { Comparison } from '../comparison.js';
import { uniformPositions } from '../inputs.js';
import { checkNormal } from '../normal-check.js';
import { recipeFunction } from '../recipe.js';
import { tiledScan } from '../sweeps.js';

type NormalsOf = (positions: Float32Array, indices: Uint32Array, k: number) => Float32Array;

const [COUNT, K] = [1e6, 16];
const SCAN = process.env.HILBERT_GPU_SCAN ?? '../shared/points/autzen_trim.las';

const normalsRow = (data: string, load: () => Promise<Float32Array>): Comparison => ({
  work: `The normals recipe, ${data}, in detail order`,
  against: `its \`findNearest\`, k = ${K}`,
  target: 2,
  async prepare() {
    const points = await load();
    // As in the recipe, both the search and the normals take the points in this order.
    const positions = reorder(points, detailOrder(points).order);
    const normalsOf = await recipeFunction<NormalsOf>('normalsOf');
    const engine = await createEngine({ backend: 'cpu' });
    let indices: Uint32Array;
    let normals: Float32Array;
    const search = async (): Promise<void> => {
      ({ indices } = await findNearest(engine, positions, { k: K, distances: false }));
    };
    const estimate = (): void => {
      normals = normalsOf(positions, indices, K);
    };
    const verify = (): void => {
      for (let i = 0; i < COUNT; i += 499)
        checkNormal(positions, indices.subarray(K * i, K * i + K), normals.subarray(3 * i, 3 * i + 3));
    };
    await search();
    return {
      subject: { name: 'normalsOf', run: estimate, verify },
      baseline: { name: 'findNearest', run: search, verify },
      count: COUNT,
      rounds: 3,
      warmUps: 1,
    };
  },
});

export function cpu(): Comparison[] {
  const scan = normalsRow(`${basename(SCAN)} tiled to 10^6`, async () => (await tiledScan(SCAN))(COUNT));
  return [
    normalsRow('10^6 uniform points', async () => uniformPositions(3 * COUNT)),
    ...(existsSync(SCAN) ? [scan] : []),
  ];
}
