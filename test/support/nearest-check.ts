// Brute force for `findNearest` on a GPU, whose distances have the rounding of f32. For any host, and the benchmark.

const MISSING = 0xffffffff;
const ROUNDING = 1e-6;

type Floats = Float32Array | Float64Array;

interface Asked {
  dims: number;
  k: number;
  queries?: Floats;
  maxDistance?: number;
  excludeSelf?: boolean;
}

function distanceAt(points: Floats, index: number, queries: Floats, row: number, dims: number) {
  let sum = 0;
  for (let axis = 0; axis < dims; axis++)
    sum += (points[index * dims + axis] - queries[row * dims + axis]) ** 2;
  if (sum > 1e-290 && sum < Infinity) return Math.sqrt(sum);
  const gapOf = (_: unknown, axis: number) => points[index * dims + axis] - queries[row * dims + axis];
  return Math.hypot(...Array.from({ length: dims }, gapOf));
}

const isClose = (a: number, b: number) => a === b || Math.abs(a - b) <= ROUNDING * Math.min(a, b);

/**
 * Throws unless each row of the result, or each of `rows`, holds the nearest of the interleaved points. Two whose
 * distances differ by rounding may swap, unless they coincide or `isExact`, which suits small integers.
 */
export function assertNearest(
  { indices, distances }: { indices: Uint32Array; distances: Floats },
  points: Floats,
  options: Asked,
  { rows, isExact }: { rows?: number[]; isExact?: boolean } = {},
) {
  const { dims, k, queries = points, maxDistance = Infinity, excludeSelf } = options;
  const count = points.length / dims;
  if (indices.length !== (k * queries.length) / dims) throw new Error(`there are ${indices.length} indices`);
  const all = new Float64Array(count);
  for (const row of rows ?? Array(queries.length / dims).keys()) {
    const nearest: number[] = [];
    for (let index = 0; index < count; index++) {
      all[index] = distanceAt(points, index, queries, row, dims);
      if (all[index] === Infinity || (excludeSelf && index === row)) all[index] = Number.NaN;
      if (!(all[index] <= maxDistance) || all[index] >= all[nearest[k - 1]]) continue;
      let at = Math.min(nearest.length, k - 1);
      for (; at > 0 && all[index] < all[nearest[at - 1]]; at--) nearest[at] = nearest[at - 1];
      nearest[at] = index;
    }
    const found = indices.subarray(row * k, (row + 1) * k);
    const passesOver = (other: number, slot: number) =>
      other < found[slot] &&
      all[other] === all[found[slot]] &&
      distanceAt(points, other, points, found[slot], dims) === 0 &&
      !found.subarray(0, slot).includes(other);
    for (const [slot, index] of found.entries()) {
      const expected = nearest[slot] ?? MISSING;
      const [given, wanted] = [distances[row * k + slot], all[expected] ?? Infinity];
      const maySwap = () =>
        !isExact &&
        isClose(all[index], wanted) &&
        found.indexOf(index) === slot &&
        !all.some((_, other) => passesOver(other, slot));
      if (isClose(given, wanted) && (index === expected || maySwap())) continue;
      throw new Error(
        `row ${row}, entry ${slot}: got ${index} at ${given}, expected ${expected} at ${wanted}`,
      );
    }
  }
}
