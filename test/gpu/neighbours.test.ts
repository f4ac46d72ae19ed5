import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { FLAT_SHAPES, flatPoints, pointsTested } from '../../bench/flat-points.js';
import { createEngine } from '../../src/node.js';
import { TILE_STEPS } from '../../src/search/gpu/grid-shape.js';
import { createNeighbours } from '../../src/search/index.js';
import { COPY_DST, COPY_SRC, download, STORAGE, submit, upload } from '../support/gpu-buffers.js';
import { gpuEngine } from '../support/gpu-engine.js';
import { spiedEngine } from '../support/gpu-spy.js';
import { dispatchOver, gridChecker, interleave, pipelineOf } from '../support/grid.js';
import { randomPoints } from '../support/random-points.js';

const engine = await gpuEngine();
const { device } = engine;

const cube = (dims, min, max) => ({ min: new Array(dims).fill(min), max: new Array(dims).fill(max) });

async function open(options, within) {
  const grid = await createNeighbours(engine, options);
  onTestFinished(() => grid.destroy());
  return { grid, check: gridChecker(device, grid, options, within) };
}

describe('a search finds exactly the points within the radius', () => {
  test.for([
    ['vec4 positions', { radius: 0.13, bounds: cube(3, -1, 1), stride: 4 }],
    [
      'flat bounds, in a larger record',
      { radius: 2, bounds: { min: [5, 0], max: [70, 0] }, stride: 5, offset: 2 },
    ],
    ['one axis, and no bounds', { radius: 0.3, dims: 1 }],
    ['no bounds, where eight tiles meet', { radius: 0.5, dims: 3 }],
    ['a radius far above the bounds', { radius: 1e9, bounds: cube(3, 0, 1) }],
    ['a radius far below the bounds', { radius: 1e-7, bounds: cube(2, -100, 100) }],
    [
      'periods of 5, 2 and 1 cells',
      { radius: 1, bounds: { min: [-3, 1, 0], max: [2.5, 3.2, 0.7] }, periodic: true },
    ],
    ['more cells a period than the table has', { radius: 0.01, bounds: cube(2, 0, 7), periodic: true }],
  ])('%s', async ([, options]) => {
    const { radius, bounds, periodic, dims = bounds.min.length, stride = dims, offset } = options;
    const { check } = await open({ ...options, maxCount: 200 });
    // Clumps a few radii wide: at the bounds' corners, where cells wrap, and far outside.
    const far = periodic ? [-20, 21] : [2 ** 20 * radius, -(2 ** 20) * radius, -1e7 * radius, 1e30, -3e38];
    const site = fc.constantFrom(0, ...(bounds?.min ?? []), ...(bounds?.max ?? []), ...far);
    const step = fc.oneof(
      fc.integer({ min: -2, max: 2 }),
      fc.integer({ min: -2000, max: 2000 }).map((value) => value / 1000),
    );
    const point = (value) => fc.array(value, { minLength: dims, maxLength: dims });
    const clump = fc
      .tuple(point(site), fc.array(point(step), { maxLength: 40, size: 'max' }))
      .map(([at, steps]) => steps.map((move) => move.map((value, axis) => at[axis] + radius * value)));
    const bad = point(fc.constantFrom(0, Number.NaN, Infinity, -Infinity));
    let pairs = 0;
    await fc.assert(
      fc.asyncProperty(
        fc.array(clump, { minLength: 1, maxLength: 4 }),
        fc.array(bad),
        async (clumps, odd) => {
          const points = [...odd, ...clumps.flat()];
          const input = { points: upload(device, interleave(points, stride, offset)), count: points.length };
          const centres = [...points, ...points.map((at) => at.map((value) => value + 0.4 * radius))];
          pairs += await check(input, points, centres, periodic ? 1e-5 : undefined);
          input.points.destroy();
        },
      ),
      { numRuns: 15, endOnFailure: true },
    );
    expect(pairs).toBeGreaterThan(1000);
  });

  test('on a lattice, the points at just the radius count', async () => {
    const points = Array.from({ length: 256 }, (_, i) => [3 * (i % 16), 3 * (i >> 4)]);
    const { check } = await open({ maxCount: 256, radius: 3, bounds: cube(2, 0, 45) });
    expect(await check({ points: upload(device, interleave(points, 2)) }, points, points, 0)).toBe(
      256 + 4 * 240,
    );
  });

  test.for([false, true])('with a radius of its own, periodic: %s', async (periodic) => {
    const radii = [0.25, 0.11, 0, -0, 0.03, 7, Infinity, -1, Number.NaN];
    const options = { maxCount: 300, radius: 0.25, bounds: cube(2, 0, 1), periodic };
    const { check } = await open(options, (row) => radii[row % radii.length]);
    const points = randomPoints(300, 2, -0.2, 1.2);
    const input = { points: upload(device, interleave(points, 2)) };
    expect(await check(input, points, points, 1e-6)).toBeGreaterThan(2000);
    // With a radius of 0 or -0, a point still finds itself.
    const nowhere = [Number.NaN, 0];
    expect(await check(input, points, [nowhere, nowhere, points[0], points[1]], 0)).toBe(2);
  });
});

describe('flat data with no bounds', () => {
  test.for(Object.keys(FLAT_SHAPES))('%s spreads over the table', async (shape) => {
    const { points, bounds } = flatPoints(shape, 10_000);
    const [free, tight] = [await pointsTested(engine, points), await pointsTested(engine, points, bounds)];
    expect(tight).toBeGreaterThan(9);
    expect(free / tight).toBeLessThan(3);
  });

  test('tiles that touch lie a quarter of the table apart, on an axis that parts them', () => {
    for (let i = 14; i < 27; i++) {
      const step = [1, 3, 9].map((unit) => (Math.floor(i / unit) % 3) - 1);
      const hash = step.reduce((sum, tiles, axis) => sum + tiles * TILE_STEPS[axis], 0);
      const gaps = step.map((tiles, axis) => Math.abs(tiles * (hash << (10 * axis))) / 2 ** 32);
      expect(Math.max(...gaps), `${step}`).toBeGreaterThanOrEqual(0.25);
    }
  });
});

describe('record', () => {
  const options = { maxCount: 5000, radius: 0.2, bounds: cube(3, 0, 1), stride: 4 };
  const points = randomPoints(5000, 3, -0.5, 1.5);
  const centres = points.slice(0, 20);
  const buffer = upload(device, interleave(points, 4));

  test('takes thousands of coincident points', async () => {
    const { check } = await open(options);
    const heaped = points.map((point, i) => (i % 5 ? points[1] : point));
    expect(
      await check({ points: upload(device, interleave(heaped, 4)) }, heaped, heaped.slice(0, 10)),
    ).toBeGreaterThan(32_000);
  });

  test('takes a range, and a count from a buffer, which it caps at what the range holds', async () => {
    const { check } = await open(options);
    const counts = upload(device, Uint32Array.of(9, 3000, 0xffffffff, 0));
    const count = (at) => ({ buffer: counts, offset: 4 * at });
    const range = { buffer, offset: 16 * 64, size: 16 * 2500 - 4 };
    await check({ points: buffer, count: count(1) }, points.slice(0, 3000), centres);
    await check({ points: range, count: count(2) }, points.slice(64, 2564), centres);
    expect(await check({ points: buffer, count: count(3) }, [], centres)).toBe(0);
    await check({ points: buffer }, points, centres);
    expect(await check({ points: buffer, count: 0 }, [], centres)).toBe(0);
  });

  test('fills an order that is the same each time, keeps neighbours near, and ends with the bad points', async () => {
    const { grid } = await open(options);
    const inside = randomPoints(5000, 3, 0, 1);
    inside[7][2] = inside[90][0] = Number.NaN;
    const orders = [];
    for (const input of [
      upload(device, interleave(inside, 4)),
      buffer,
      upload(device, interleave(inside, 4)),
    ]) {
      await submit(device, (encoder) => grid.record(encoder, { points: input }));
      orders.push([...(await download(device, grid.order, 5000))]);
    }
    const [order] = orders;
    expect(orders[2]).toEqual(order);
    expect(order.toSorted((a, b) => a - b)).toEqual([...inside.keys()]);
    expect(order.slice(-2)).toEqual([7, 90]);
    const stepAt = (i) =>
      Math.hypot(...inside[order[i]].map((value, axis) => value - inside[order[i + 1]][axis]));
    expect(order.slice(3).reduce((sum, _, i) => sum + stepAt(i), 0) / 5000).toBeLessThan(options.radius);
  });

  test("builds in a caller's buffer, beside the points, and leaves its own as it was", async () => {
    const { grid, check } = await open(options);
    await check({ points: buffer, count: 77 }, points.slice(0, 77), centres);
    const offset = 256 * Math.ceil(buffer.size / 256);
    const shared = upload(
      device,
      new Uint32Array((offset + grid.byteLength) / 4).fill(0xdeadbeef),
      STORAGE | COPY_DST,
    );
    device.queue.writeBuffer(shared, 0, interleave(points, 4));
    const into = { buffer: shared, offset };
    // The array has the name of a variable in the grid's functions.
    const wgsl = `struct Block { value: array<vec4u> }
      @group(1) @binding(3) var<storage> near: Block;\n${grid.wgslFor('near.value')}`;
    const bindGroup = (pipeline) =>
      device.createBindGroup({
        layout: pipeline.getBindGroupLayout(1),
        entries: [{ binding: 3, resource: into }],
      });
    const checkInto = gridChecker(device, { ...grid, wgsl, bindGroup }, options);
    const input = { points: { buffer: shared, size: buffer.size }, into };
    expect(await checkInto(input, points, centres)).toBeGreaterThan(100);
    expect(await checkInto({ ...input, count: 0 }, [], centres)).toBe(0);
    expect(grid.buffer.size).toBe(grid.byteLength);
    expect([...(await download(device, grid.buffer, 1))]).toEqual([77]);
  });

  test('reads nothing back, binds once, and frees everything', async () => {
    const { engine, spy } = await spiedEngine(device);
    const grid = await createNeighbours(engine, options);
    await submit(spy.device, (encoder) => grid.record(encoder, { points: buffer }));
    spy.calls = {};
    await submit(spy.device, (encoder) => grid.record(encoder, { points: buffer }));
    for (const call of ['createBuffer', 'createBindGroup', 'mapAsync'])
      expect(spy.calls).not.toHaveProperty(call);
    grid.destroy();
    expect(spy.liveBytes).toBe(0);
    expect(() => grid.record(device.createCommandEncoder(), { points: buffer })).toThrow('after destroy()');
  });

  test('serves two grids in one shader, with an explicit layout', async () => {
    const { grid } = await open(options);
    const walls = await createNeighbours(engine, { ...options, prefix: 'wall_', group: 2 });
    onTestFinished(() => walls.destroy());
    const entries = [{ binding: 0, visibility: 0x4, buffer: { type: 'storage' } }];
    const bindGroupLayouts = [device.createBindGroupLayout({ entries }), grid.layout, walls.layout];
    const code = `${grid.wgsl}${walls.wgsl}
      @group(0) @binding(0) var<storage, read_write> sums: array<vec4f>;
      @compute @workgroup_size(1) fn main() {
        var near = wall_near(vec3f(0.5));
        while (wall_nextCell(&near)) {
          while (wall_nextPoint(&near)) { sums[0] += vec4f(near.position, 1); sums[1] += vec4f(near.offset, 0); }
        }
        sums[2] = vec4f(f32(grid_count()), f32(wall_count()), wall_RADIUS, 0);
      }`;
    const pipeline = pipelineOf(device, code, device.createPipelineLayout({ bindGroupLayouts }));
    const sums = upload(device, 12);
    await submit(device, (encoder) => {
      grid.record(encoder, { points: buffer, count: 77 });
      walls.record(encoder, {
        points: upload(
          device,
          interleave(
            [
              [0.5, 0.625, 0.5],
              [9, 9, 9],
            ],
            4,
          ),
        ),
        count: 2,
      });
      const pass = encoder.beginComputePass();
      pass.setPipeline(pipeline);
      const own = { layout: bindGroupLayouts[0], entries: [{ binding: 0, resource: { buffer: sums } }] };
      const groups = [device.createBindGroup(own), grid.bindGroup(pipeline), walls.bindGroup(pipeline)];
      for (const [group, bindGroup] of groups.entries()) pass.setBindGroup(group, bindGroup);
      pass.dispatchWorkgroups(1);
      pass.end();
    });
    const expected = Float32Array.of(0.5, 0.625, 0.5, 1, 0, 0.125, 0, 0, 77, 2, 0.2, 0);
    expect(await download(device, sums, 12, Float32Array)).toEqual(expected);
    expect(grid.bindGroup(pipeline)).toBe(grid.bindGroup(pipeline));
  });

  test("binds to a shader with layout 'auto' that only asks for the count", async () => {
    const { grid } = await open(options);
    const code = `${grid.wgsl} @group(0) @binding(0) var<storage, read_write> count: u32;
      @compute @workgroup_size(1) fn main() { count = grid_count(); }`;
    const count = upload(device, 1);
    await submit(device, (encoder) => {
      grid.record(encoder, { points: buffer, count: 1234 });
      dispatchOver(device, encoder, grid, pipelineOf(device, code), [count], 1);
    });
    expect([...(await download(device, count))]).toEqual([1234]);
  });

  test('names what is wrong with its input', async () => {
    const { grid } = await open(options);
    const record = (input) => () => grid.record(device.createCommandEncoder(), input);
    expect(record({})).toThrow('points must be a GPUBuffer, got undefined');
    expect(record({ points: buffer, count: 5001 })).toThrow('count is 5001, above maxCount, 5000');
    expect(record({ points: upload(device, 8) })).toThrow('the points buffer is too small');
    expect(record({ points: upload(device, 8, COPY_DST), count: 1 })).toThrow('lacks the usage flag STORAGE');
    expect(record({ points: buffer, count: upload(device, 1, STORAGE | COPY_DST) })).toThrow('COPY_SRC');
    expect(record({ points: buffer, radius: 2 })).toThrow("has no option 'radius'");
    expect(record({ points: grid.order, count: 1 })).toThrow("the grid's own order");
    const into = device.createBuffer({ size: grid.byteLength, usage: STORAGE | COPY_SRC });
    expect(record({ points: buffer, into: upload(device, 8) })).toThrow('into is too small: it has 32 bytes');
    expect(record({ points: buffer, into: upload(device, 8, COPY_DST) })).toThrow(
      'lacks the usage flag STORAGE',
    );
    expect(record({ points: into, into })).toThrow('with points');
    expect(record({ points: buffer, count: into, into })).toThrow('with count');
    expect(record({ points: grid.buffer })).toThrow('also an output');
    expect(() => grid.wgslFor()).toThrow('wgslFor takes the WGSL name');
    expect(() => grid.bindGroup()).toThrow('bindGroup takes the pipeline');
  });
});

test.for([
  [{ radius: -1 }, 'radius must be a number from 1e-15 to 1e15, got -1'],
  [{ radius: 0 }, 'radius must be'],
  [{ radius: Number.NaN }, 'got NaN'],
  [{ radius: undefined }, 'radius must be'],
  [{ maxCount: undefined }, 'maxCount must be an integer'],
  [{ maxCount: 2 ** 31 }, 'this device binds at most'],
  [{ dims: 4 }, 'dims must be an integer from 1 to 3'],
  [{ bounds: cube(4, 0, 1) }, 'the number of axes in bounds must be an integer from 1 to 3'],
  [{ dims: 2, bounds: cube(3, 0, 1) }, 'bounds.min has 3 axes, expected 2'],
  [{ stride: 2 }, 'stride must be an integer of 3 or more'],
  [{ periodic: true }, 'periodic needs bounds'],
  [{ periodic: true, bounds: cube(2, 1, 1) }, 'the period of axis 0 must be'],
  [{ periodic: [true, false] }, 'periodic must be true or false'],
  [{ group: 99 }, 'group must be an integer from 0 to'],
  [{ prefix: '1' }, 'prefix must be able to start a WGSL name'],
  [{ cellLevel: 3 }, "createNeighbours has no option 'cellLevel'"],
])('createNeighbours refuses %j', async ([wrong, message]) => {
  await expect(createNeighbours(engine, { maxCount: 10, radius: 1, ...wrong })).rejects.toThrow(message);
});

test('createNeighbours needs an engine with a GPU', async () => {
  const options = { maxCount: 10, radius: 1 };
  await expect(createNeighbours(await createEngine({ backend: 'cpu' }), options)).rejects.toThrow(
    'needs a GPU',
  );
  await expect(createNeighbours(device, options)).rejects.toThrow('engine must come from');
});
