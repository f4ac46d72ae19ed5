import { byDistance } from '../../support/brute-force.js';
import { download } from '../../support/gpu-buffers.js';

const [padded, foundNormals, foundScores] = await Promise.all(
  [points, normals, scores].map((buffer) => download(device, buffer, undefined, Float32Array)),
);
const xyz = padded.filter((_, i) => i % 4 < 3);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const pointAt = (i) => xyz.subarray(3 * i, 3 * i + 3);

for (let i = 0; i < count; i += 10) {
  const near = byDistance(xyz, 3, pointAt(i)).slice(0, 17);
  // Where the 16th and the 17th nearly tie, either may be taken.
  if (near.pop().distance < near[15].distance * 1.00001) continue;
  const mean = near.reduce((sum, { distance }) => sum + distance, 0) / 15;
  if (!(Math.abs(foundScores[i] / mean - 1) < 1e-5))
    throw new Error(`score ${i} is ${foundScores[i]}, not ${mean}`);

  // The neighbours spread least along the normal: tilting it in any way widens them.
  const spreadAlong = (direction) => {
    const heights = near.map(({ index }) => dot(pointAt(index), direction));
    const middle = heights.reduce((sum, height) => sum + height) / 16;
    return heights.reduce((sum, height) => sum + (height - middle) ** 2, 0) / dot(direction, direction);
  };
  const normal = [...foundNormals.subarray(4 * i, 4 * i + 3)];
  const tilted = [0, 1].flatMap((axis) => [-1e-3, 1e-3].map((by) => normal.with(axis, normal[axis] + by)));
  const isLeast = tilted.every((other) => spreadAlong(other) > spreadAlong(normal));
  if (!isLeast || !(Math.abs(dot(normal, normal) - 1) < 1e-5)) throw new Error(`normal ${i} is ${normal}`);
}
