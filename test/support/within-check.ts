// Brute force for `findWithin` on a GPU. For any host.
import { byDistance } from './brute-force.js';

/** Throws unless each row holds just the points within the radius. No distance may be within rounding of it, unless equal. */
export function assertWithin({ offsets, indices, distances }, points, options) {
  const { dims, radius, queries = points, excludeSelf } = options;
  const rows = queries.length / dims;
  if (offsets.length !== rows + 1 || offsets[rows] !== indices.length)
    throw new Error(
      `${offsets.length} offsets end at ${offsets.at(-1)}, for ${rows} rows and ${indices.length} indices`,
    );
  for (let row = 0; row < rows; row++) {
    const expected = new Map(
      byDistance(points, dims, queries.subarray(row * dims, (row + 1) * dims))
        .filter(({ index, distance }) => distance <= radius && !(excludeSelf && index === row))
        .map(({ index, distance }) => [index, distance]),
    );
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      const wanted = expected.get(indices[at]);
      if (
        !expected.delete(indices[at]) ||
        (distances && !(Math.abs(distances[at] - wanted) <= 1e-6 * wanted))
      )
        throw new Error(`row ${row} has ${indices[at]} at ${distances?.[at]}, expected at ${wanted}`);
    }
    if (expected.size > 0) throw new Error(`row ${row} lacks ${[...expected.keys()]}`);
  }
}
