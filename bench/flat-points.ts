// Sheets and ropes, and how many of their points a search of the particle grid has to test.
import { bind, computePass } from '../src/gpu/passes/dispatch.js';
import { readWords, uploadWords } from '../src/measure/gpu-timing.js';
import type { Bounds, Engine } from '../src/node.js';
import { createIndex, createNeighbours } from '../src/search/index.js';
import tested from './neighbours-tested.wgsl?raw';

/** The axes that each shape extends along. */
export const FLAT_SHAPES = {
  'a rope along x': [0],
  'a rope along y': [1],
  'a rope along z': [2],
  'a sheet in xy': [0, 1],
  'a sheet in xz': [0, 2],
  'a sheet in yz': [1, 2],
};
export type FlatShape = keyof typeof FLAT_SHAPES;

/** In radii. No two points are nearly a radius apart, so f32 and f64 agree on every pair. */
const SPACING = 0.3;

/** A lattice of `count` points, four floats each, and its tight bounds. */
export function flatPoints(shape: FlatShape, count: number): { points: Float32Array; bounds: Bounds } {
  const axes = FLAT_SHAPES[shape];
  const side = Math.ceil(count ** (1 / axes.length));
  const points = new Float32Array(4 * count);
  for (let i = 0; i < count; i++)
    for (const [n, axis] of axes.entries())
      points[4 * i + axis] = SPACING * (Math.floor(i / side ** n) % side);
  const max = [0, 1, 2].map((axis) => (axes.includes(axis) ? SPACING * side : 0));
  return { points, bounds: { min: [0, 0, 0], max } };
}

/** The mean, over a search of radius 1 from each point. Throws unless each search counts the right neighbours. */
export async function pointsTested(engine: Engine, points: Float32Array, bounds?: Bounds): Promise<number> {
  const device = engine.device as GPUDevice;
  const count = points.length / 4;
  const grid = await createNeighbours(engine, { maxCount: count, radius: 1, stride: 4, bounds });
  const buffers = [points, new Uint32Array(2 * count)].map((words) => uploadWords(device, words));
  const module = device.createShaderModule({ code: grid.wgsl + tested });
  const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
  const commands = device.createCommandEncoder();
  grid.record(commands, { points: buffers[0] });
  computePass(commands, (pass) => {
    pass.setBindGroup(1, grid.bindGroup(pipeline));
    bind(device, pipeline, buffers)(pass, count);
  });
  device.queue.submit([commands.finish()]);
  const counts = await readWords(device, buffers[1], 2 * count);
  for (const made of [grid, ...buffers]) made.destroy();

  const index = createIndex(points, { stride: 4 });
  let sum = 0;
  for (let i = 0; i < count; i++) {
    const expected = index.within(points.subarray(4 * i, 4 * i + 3), 1).length;
    if (counts[2 * i] !== expected)
      throw new Error(`point ${i} has ${counts[2 * i]} neighbours, not ${expected}`);
    sum += counts[2 * i + 1];
  }
  return sum / count;
}
