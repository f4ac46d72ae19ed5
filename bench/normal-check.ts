// Checks a normal by what it is for, with no eigenvector solver of its own.

type Positions = Float32Array | Float64Array;

const AXES = [0, 1, 2];
const dot = (a: ArrayLike<number>, b: ArrayLike<number>): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

function covarianceOf(positions: Positions, neighbours: Uint32Array): number[][] {
  const centred = AXES.map((axis) => {
    const values = Array.from(neighbours, (index) => positions[3 * index + axis]);
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    return values.map((value) => value - mean);
  });
  return centred.map((a) => centred.map((b) => a.reduce((sum, value, i) => sum + value * b[i], 0)));
}

/** Throws unless `normal` is a unit vector that points up, and `neighbours` spread no less in any other direction. */
export function checkNormal(positions: Positions, neighbours: Uint32Array, normal: ArrayLike<number>): void {
  const covariance = covarianceOf(positions, neighbours);
  const spread = dot(
    normal,
    covariance.map((row) => dot(row, normal)),
  );
  const trace = covariance[0][0] + covariance[1][1] + covariance[2][2];
  // No direction has less if the covariance, less a little under that spread, is positive definite.
  const [[a, b, c], [, d, e], [, , f]] = covariance.map((row, i) =>
    row.map((value, j) => value - (i === j ? spread - 1e-6 * trace : 0)),
  );
  const minors = [a, a * d - b * b, a * (d * f - e * e) - b * (b * f - e * c) + c * (b * e - d * c)];
  if (Math.abs(dot(normal, normal) - 1) < 1e-6 && normal[2] >= 0 && minors.every((minor) => minor > 0))
    return;
  throw new Error(`[${Array.from(normal)}] is not the normal of the points ${neighbours}`);
}
