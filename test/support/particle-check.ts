/**
 * Throws unless `resultOf(i)` gives what brute force does for each point of four floats: how many points are `within`
 * the radius, itself included, and optionally the distance to the `nearest` other one.
 */
export function checkParticles(points, radius, resultOf) {
  const count = points.length / 4;
  let pairs = 0;
  for (let i = 0; i < count; i++) {
    const distances = Float64Array.from({ length: count }, (_, j) =>
      Math.hypot(...[0, 1, 2].map((axis) => points[4 * i + axis] - points[4 * j + axis])),
    ).sort();
    // Rounding may put a point at the radius on either side.
    const [least, most] = [-1e-6, 1e-6].map((slack) => distances.filter((d) => d <= radius + slack).length);
    const { within, nearest = distances[1] } = resultOf(i);
    if (!(within >= least && within <= most && Math.abs(nearest - distances[1]) < 1e-6))
      throw new Error(
        `point ${i} has ${within} within and one at ${nearest}, not ${least} and ${distances[1]}`,
      );
    pairs += within - 1;
  }
  if (!(pairs > count)) throw new Error(`only ${pairs} pairs were checked`);
}
