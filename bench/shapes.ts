// Clouds that are hard on an order, as packed xyz in random order, the same on every call.
import { uniformPositions } from './inputs.js';

type Point = [x: number, y: number, z: number];
/** From numbers that are uniform in [0, 1). */
type Shape = (u: number, v: number, w: number, t: number) => Point;

function turned([x, y, z]: Point, yaw: number, pitch: number): Point {
  const along = x * Math.cos(pitch) - z * Math.sin(pitch);
  return [
    along * Math.cos(yaw) - y * Math.sin(yaw),
    along * Math.sin(yaw) + y * Math.cos(yaw),
    x * Math.sin(pitch) + z * Math.cos(pitch),
  ];
}

const CENTERS = uniformPositions(3 * 4096);

function clusters(count: number, size: number): Shape {
  return (u, v, w, t) =>
    [u, v, w].map((share, axis) => 1000 * CENTERS[3 * Math.floor(t * count) + axis] + size * share) as Point;
}

export const SHAPES: Record<string, Shape> = {
  cube: (u, v, w) => [u, v, w],
  'corridor along x': (u, v, w) => [5000 * u, 10 * v, 10 * w],
  'corridor along y': (u, v, w) => [10 * u, 5000 * v, 10 * w],
  'corridor along z': (u, v, w) => [10 * u, 10 * v, 5000 * w],
  'corridor at a slant': (u, v, w) => turned([5000 * u, 10 * v, 10 * w], 0.5, 0),
  'corridor on the diagonal': (u, v, w) => turned([5000 * u, 10 * v, 10 * w], Math.PI / 4, 0.6155),
  'corridor with few points across': (u, v, w) => [1e6 * u, 40 * v, 40 * w],
  wall: (u, v, w) => [200 * u, 0.02 * v, 30 * w],
  'wall at a slant': (u, v, w) => turned([200 * u, 0.02 * v, 30 * w], 0.6, 0),
  line: (u) => [1000 * u, 2, 3],
  'line at a slant': (u) => [1000 * u, 700 * u, 300 * u],
  helix: (u) => [Math.cos(40 * u), Math.sin(40 * u), 3 * u],
  '20 tight clusters': clusters(20, 0.01),
  '200 tight clusters': clusters(200, 0.5),
  '4,000 tight clusters': clusters(4000, 0.01),
};

/** A flat map: 300 towns, whose sizes fall off as real ones do, with a twentieth of the points in the countryside. */
export const TOWNS: Shape = (u, v, w, t) => {
  if (w < 0.05) return [1000 * u, 1000 * v, 0];
  const [x, y, width] = CENTERS.subarray(3 * Math.floor(300 ** t));
  const radius = (1 + 8 * width ** 3) * Math.sqrt(-2 * Math.log(1 - u));
  return [1000 * x + radius * Math.cos(2 * Math.PI * v), 1000 * y + radius * Math.sin(2 * Math.PI * v), 0];
};

export function generateShape(shape: Shape, count: number): Float32Array<ArrayBuffer> {
  const shares = uniformPositions(4 * count);
  const positions = new Float32Array(3 * count);
  for (let i = 0; i < count; i++) {
    positions.set(shape(shares[4 * i], shares[4 * i + 1], shares[4 * i + 2], shares[4 * i + 3]), 3 * i);
  }
  return positions;
}
