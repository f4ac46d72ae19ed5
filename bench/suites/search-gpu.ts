// Neighbours on a GPU: awkward data against uniform data, and growth with size.
import { kernelContender, uploadWords } from '../../src/measure/gpu-timing.js';
import type { Contender } from '../../src/measure/race.js';
import { createCurve, createEngine, type Engine } from '../../src/node.js';
import { createIndex, createNeighbours, findNearest, type NearestResult } from '../../src/search/index.js';
import { curveWgsl } from '../../src/wgsl.js';
import type { Comparison } from '../comparison.js';
import { type Owner, uniformPositions, withOwner } from '../inputs.js';
import byGrid from '../neighbours-by-grid.wgsl?raw';
import byHand from '../neighbours-by-hand.wgsl?raw';

const K = 16;
const COUNT = 10_000;
/** Eight particles in each of the 16³ cells. */
const [BITS, PARTICLES] = [4, 2 ** 15];
const BOUNDS = { min: [0, 0, 0], max: [0, 0, 0].fill(2 ** BITS) };

const isClose = (a: number, b: number): boolean => Math.abs(a - b) <= 1e-6 * b;

/** Every entry must be the CPU's, or another point whose distance is the same but for rounding. */
function verifyRows(points: Float32Array, found: NearestResult, expected: NearestResult): void {
  const gap = (a: number, b: number): number =>
    Math.hypot(...[0, 1, 2].map((axis) => points[3 * a + axis] - points[3 * b + axis]));
  for (let at = 0; at < expected.indices.length; at++) {
    const [index, wanted, row] = [found.indices[at], expected.indices[at], Math.floor(at / K)];
    const isRight =
      index === wanted ||
      ((gap(index, wanted) > 0 || found.indices.subarray(row * K, at).includes(wanted)) &&
        isClose(gap(index, row), expected.distances[at]) &&
        found.indices.indexOf(index, row * K) === at);
    if (!isRight || !isClose(found.distances[at], expected.distances[at])) {
      throw new Error(`row ${row} has ${index} at ${found.distances[at]}, expected ${wanted}`);
    }
  }
}

async function nearestOf(engine: Engine, points: Float32Array): Promise<Contender> {
  const expected = await findNearest(await createEngine({ backend: 'cpu' }), points, { k: K });
  let found: NearestResult;
  return {
    name: 'findNearest',
    async run() {
      found = await findNearest(engine, points, { k: K });
    },
    verify: () => verifyRows(points, found, expected),
  };
}

/** In sixteenths of the radius, so that f32 and f64 agree on every pair. */
const particles = (): Float32Array =>
  uniformPositions(4 * PARTICLES).map((value) => Math.floor(value * 16 * 2 ** BITS) / 16);

/** A frame: build a table, then count each particle's neighbours. */
async function frameOf(
  engine: Engine,
  own: Owner,
  positions: Float32Array,
  isByHand = false,
): Promise<Contender> {
  const device = engine.device as GPUDevice;
  const index = createIndex(positions, { stride: 4 });
  const expected = new Uint32Array(PARTICLES).map(
    (_, i) => index.within(positions.subarray(4 * i, 4 * i + 3), 1).length,
  );
  const [points, sorted, counts] = [positions, positions, new Uint32Array(PARTICLES)].map((words) =>
    own(uploadWords(device, words)),
  );
  const options = { maxCount: PARTICLES, stride: 4, bounds: BOUNDS };

  const counter = (code: string, buffers: GPUBuffer[], constants = {}) => {
    const module = device.createShaderModule({ code });
    const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module, constants } });
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
    return {
      pipeline,
      groups: [device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries })],
    };
  };
  const frame = (
    build: (encoder: GPUCommandEncoder) => void,
    { pipeline, groups }: ReturnType<typeof counter>,
  ) =>
    kernelContender(
      'a frame',
      device,
      // With no timestamps written, the clock times all of its passes.
      (encoder) => {
        build(encoder);
        const pass = encoder.beginComputePass();
        pass.setPipeline(pipeline);
        for (const [i, group] of groups.entries()) pass.setBindGroup(i, group);
        pass.dispatchWorkgroups(PARTICLES / 64);
        pass.end();
      },
      [[counts, expected]],
    );

  if (!isByHand) {
    const grid = own(await createNeighbours(engine, { ...options, radius: 1 }));
    const count = counter(grid.wgsl + byGrid, [points, counts]);
    count.groups.push(grid.bindGroup(count.pipeline));
    return frame((encoder) => grid.record(encoder, { points }), count);
  }
  const curve = createCurve({ dims: 3, bits: BITS });
  const sorter = own(await engine.createSorter(curve, { ...options, cellLevel: BITS }));
  const gather = own(await engine.createGather({ maxCount: PARTICLES, strides: [4] }));
  const buffers = [sorted, counts, sorter.order, sorter.cellTable as GPUBuffer];
  return frame(
    (encoder) => {
      sorter.record(encoder, { points });
      gather.record(encoder, { order: sorter.order, sources: [points], targets: [sorted] });
    },
    counter(curveWgsl(curve) + byHand, buffers, { BITS }),
  );
}

export function gpu(engine: Engine): Comparison[] {
  const againstUniform = (data: string, change: (value: number, point: number) => number): Comparison => ({
    work: `\`findNearest\`, k = ${K}, ${data}`,
    against: 'uniform points',
    target: 1 / 3,
    async prepare() {
      const points = uniformPositions(3 * COUNT);
      const changed = points.map((value, i) => change(value, Math.floor(i / 3)));
      const [subject, baseline] = [await nearestOf(engine, changed), await nearestOf(engine, points)];
      return { subject, baseline, count: COUNT, rounds: 3 };
    },
  });
  return [
    againstUniform('half the points coincident', (value, point) => (point % 2 ? 0.3 : value)),
    againstUniform('one outlier at 1e30', (value, point) => (point === 100 ? 1e30 : value)),
    {
      work: `\`findNearest\`, k = ${K}, 100,000 points`,
      against: '10,000 points',
      target: 1 / 1.6,
      prepare: async () => ({
        subject: await nearestOf(engine, uniformPositions(30 * COUNT)),
        baseline: await nearestOf(engine, uniformPositions(3 * COUNT)),
        count: 10 * COUNT,
        baselineCount: COUNT,
        rounds: 3,
        warmUps: 1,
      }),
    },
    {
      work: '`createNeighbours`, a frame',
      against: 'a sorter, a gather and a loop by hand',
      prepare: () =>
        withOwner(async (own) => ({
          subject: await frameOf(engine, own, particles()),
          baseline: await frameOf(engine, own, particles(), true),
          count: PARTICLES,
          rounds: 3,
        })),
    },
    {
      work: '`createNeighbours`, a frame, all particles outside the bounds',
      against: 'all inside',
      target: 1 / 3,
      prepare: () =>
        withOwner(async (own) => ({
          subject: await frameOf(
            engine,
            own,
            particles().map((value) => value - 1000),
          ),
          baseline: await frameOf(engine, own, particles()),
          count: PARTICLES,
          rounds: 3,
        })),
    },
  ];
}
