// The particle grid: a frame against a loop by hand, and data that leaves the bounds or has none.
import { kernelContender, uploadWords } from '../../src/measure/gpu-timing.js';
import type { Contender } from '../../src/measure/race.js';
import { createCurve, type Engine } from '../../src/node.js';
import { createIndex, createNeighbours } from '../../src/search/index.js';
import { curveWgsl } from '../../src/wgsl.js';
import type { Comparison, Figure } from '../comparison.js';
import { type FlatShape, flatPoints, pointsTested } from '../flat-points.js';
import { type Owner, uniformPositions, withOwner } from '../inputs.js';
import byGrid from '../neighbours-by-grid.wgsl?raw';
import byHand from '../neighbours-by-hand.wgsl?raw';

/** Eight particles in each of the 16³ cells. */
const [BITS, PARTICLES] = [4, 2 ** 15];
const BOUNDS = { min: [0, 0, 0], max: [0, 0, 0].fill(2 ** BITS) };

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

export function gpu(engine: Engine): (Comparison | Figure)[] {
  const withNoBounds = (name: string, shapes: FlatShape[]): Figure => ({
    work: `\`createNeighbours\`, points tested on ${name} of 100,000 with no bounds, in its worst direction`,
    against: 'tight bounds',
    target: 3,
    atMost: true,
    async measure() {
      let worst = 0;
      for (const shape of shapes) {
        const { points, bounds } = flatPoints(shape, 100_000);
        const ratio = (await pointsTested(engine, points)) / (await pointsTested(engine, points, bounds));
        worst = Math.max(worst, ratio);
      }
      return worst;
    },
  });
  return [
    withNoBounds('a sheet', ['a sheet in xy', 'a sheet in xz', 'a sheet in yz']),
    withNoBounds('a rope', ['a rope along x', 'a rope along y', 'a rope along z']),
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
