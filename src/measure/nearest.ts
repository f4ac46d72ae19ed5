// The 16 nearest of every point, on the GPU beside the CPU, every row verified. Each time includes building the tree.
import type { Engine, EngineInfo } from '../index.js';
import { createTree, findNearest } from '../search/index.js';
import { type Entrants, type Measurement, measureField } from './compare.js';
import { inSequence, kernelContender, takeWords, uploadWords } from './gpu-timing.js';
import { type Contender, type RaceOptions, timeRepeated } from './race.js';

export const K = 16;
/** Of a tree on the GPU. */
export const MAX_TREE_DIMS = 4;
const MISSING = 0xffffffff;
/** A GPU's distances are within about a millionth of the true ones, so points that tie so nearly may swap. */
const ROUNDING = 4e-6;
/** The rows of the CPU's that are checked against brute force. */
const SAMPLE_ROWS = 10;

/** How many points to search among. Hardware is held to what one buffer takes, and the rest to a few seconds. */
export function nearestLimit({ adapter }: EngineInfo): number {
  if (!adapter) return 2 ** 18;
  return adapter.software ? 2 ** 13 : 2 ** 20;
}

export interface NearestTrial extends RaceOptions {
  /** Packed. */
  points: Float32Array;
  dims: number;
  cpu: Engine;
}

interface Found {
  indices: Uint32Array;
  distances: Float32Array | Float64Array;
}

function distanceBetween({ points, dims }: NearestTrial, one: number, other: number): number {
  if (other === MISSING) return Infinity;
  let sum = 0;
  for (let axis = 0; axis < dims; axis++)
    sum += (points[one * dims + axis] - points[other * dims + axis]) ** 2;
  return Math.sqrt(sum);
}

const isClose = (a: number, b: number): boolean =>
  Math.fround(a) === Math.fround(b) || Math.abs(a - b) <= ROUNDING * Math.min(a, b);

/** Throws unless each entry is another point, which lies at the `expected` distance and is said to. */
export function verifyNearest(name: string, trial: NearestTrial, found: Found, expected: Float64Array): void {
  const { indices, distances } = found;
  for (let at = 0; at < expected.length; at++) {
    const row = Math.floor(at / K);
    const index = indices[at];
    const isNew = index === MISSING || indices.indexOf(index, row * K) === at;
    if (
      isNew &&
      isClose(distances[at], expected[at]) &&
      isClose(distanceBetween(trial, row, index), expected[at])
    )
      continue;
    throw new Error(
      `${name} is wrong: entry ${at % K} of row ${row} is point ${index} at ${distances[at]}, expected one at ${expected[at]}`,
    );
  }
}

function checkByBruteForce(trial: NearestTrial, expected: Float64Array): void {
  const count = expected.length / K;
  for (let row = 0; row < count; row += Math.ceil(count / SAMPLE_ROWS)) {
    const all = new Float64Array(count).map((_, other) => distanceBetween(trial, row, other));
    const nearest = all.filter(Number.isFinite).sort().subarray(0, K);
    if (!nearest.every((distance, entry) => isClose(distance, expected[row * K + entry]))) {
      throw new Error(`the CPU's nearest points differ from brute force in row ${row}`);
    }
  }
}

/** Times `findNearest` on the CPU and, if `engine` has a GPU, there too, and a tree that stays there. */
export async function compareNearest(engine: Engine, trial: NearestTrial): Promise<Measurement[]> {
  const { points, dims, cpu, signal } = trial;
  const count = points.length / dims;
  const search = (on: Engine) => findNearest(on, points, { k: K, dims, invalid: 'last', signal });
  const expected = (await search(cpu)).distances;
  checkByBruteForce(trial, expected);

  function endToEnd(name: string, on: Engine): Contender {
    let found: Found;
    const run = async (): Promise<void> => {
      found = await search(on);
    };
    return { name, run: () => timeRepeated(run), verify: () => verifyNearest(name, trial, found, expected) };
  }
  const field: Entrants = [[{ backend: 'cpu', scope: 'end to end', count }, endToEnd('CPU nearest', cpu)]];
  const measure = () => measureField(field, { work: 'nearest', curve: `${dims}D` }, trial);
  const { device } = engine;
  if (!device) return measure();

  const input = uploadWords(device, points);
  const owned: { destroy(): void }[] = [input];
  try {
    const tree = await createTree(engine, { maxCount: count, dims });
    owned.push(tree);
    const nearest = await tree.createNearest({ k: K });
    owned.push(nearest);
    const record = inSequence(
      (encoder, timestampWrites) => tree.record(encoder, { points: input, count, timestampWrites }),
      (encoder, timestampWrites) => nearest.record(encoder, { timestampWrites }),
    );
    const resident = kernelContender('GPU tree', device, record, []);
    resident.verify = async () => {
      const indices = await takeWords(device, nearest.indices, count * K);
      const distances = new Float32Array((await takeWords(device, nearest.distances, count * K)).buffer);
      verifyNearest(resident.name, trial, { indices, distances }, expected);
    };
    field.push([{ backend: 'gpu', kernel: 'tree', scope: 'kernel', count }, resident]);
    field.push([
      { backend: 'gpu', kernel: 'tree', scope: 'end to end', count },
      endToEnd('GPU nearest', engine),
    ]);
    return await measure();
  } finally {
    for (const resource of owned) resource.destroy();
  }
}
