// The calls whose kernels the report covers. Each checks its result, so that the counts are of a run that worked.
import { bind, computePass } from '../../src/gpu/passes/dispatch.js';
import { readWords, uploadWords, verifyWords } from '../../src/measure/gpu-timing.js';
import { generateScan } from '../../src/measure/scan.js';
import {
  createCurve,
  createEngine,
  type Engine,
  encodeSync,
  reorder,
  type SorterOptions,
  sortSync,
} from '../../src/node.js';
import { createIndex, createNeighbours, createTree, findNearest } from '../../src/search/index.js';
import { uniformCells, uniformPositions } from '../inputs.js';
import meanDistance from './mean-distance.wgsl?raw';
import within from './within.wgsl?raw';

export interface Meter {
  /** Submits work that only prepares a call or checks it, and is no part of its cost. */
  leaveOut(work: () => void): Promise<void>;
}

export interface Workload {
  name: string;
  count: number;
  /** Its targets, for each point. */
  atMost?: { bytes?: number; operations?: number };
  run(engine: Engine, device: GPUDevice, count: number, meter: Meter): Promise<void>;
}

const COUNT = 2 ** 20;
const SEARCH_COUNT = 2 ** 16;
const SAMPLE = 500;

const unitBox = (dims: number): { min: number[]; max: number[] } => ({
  min: new Array(dims).fill(0),
  max: new Array(dims).fill(1),
});

function submit(device: GPUDevice, record: (commands: GPUCommandEncoder) => void): void {
  const commands = device.createCommandEncoder();
  record(commands);
  device.queue.submit([commands.finish()]);
}

/** Submits what `record` records, and compares the start of `output` with `expected`. */
async function check(
  device: GPUDevice,
  record: (commands: GPUCommandEncoder) => void,
  output: GPUBuffer,
  expected: Uint32Array,
): Promise<void> {
  submit(device, record);
  verifyWords('the result', await readWords(device, output, expected.length), expected);
}

const encode = (dims: number, bits: number, findsBounds: boolean = false): Workload => ({
  name: `Encode ${dims} × ${bits}${findsBounds ? ', finding bounds' : ''}`,
  count: COUNT,
  async run(engine, device, count) {
    const curve = createCurve({ dims, bits });
    const bounds = findsBounds ? undefined : unitBox(dims);
    const positions = uniformPositions(dims * count);
    const encoder = await engine.createEncoder(curve, { maxCount: count, bounds });
    const points = uploadWords(device, positions);
    const expected = encodeSync(curve, positions, { bounds });
    await check(device, (commands) => encoder.record(commands, { points }), encoder.keys, expected);
  },
});

const decode = (dims: number, bits: number): Workload => ({
  name: `Decode ${dims} × ${bits}`,
  count: COUNT,
  async run(engine, device, count) {
    const curve = createCurve({ dims, bits });
    const cells = uniformCells(curve, count);
    const decoder = await engine.createDecoder(curve, { maxCount: count });
    const keys = uploadWords(device, encodeSync(curve, cells));
    await check(device, (commands) => decoder.record(commands, { keys }), decoder.cells, cells);
  },
});

const sort = (bits: number, options: Partial<SorterOptions> = {}): Workload => ({
  name: `Sort 3 × ${bits}${options.cellLevel ? ` by cell, level ${options.cellLevel}` : ''}`,
  count: COUNT,
  async run(engine, device, count) {
    const curve = createCurve({ dims: 3, bits });
    const bounds = unitBox(3);
    const positions = uniformPositions(3 * count);
    const sorter = await engine.createSorter(curve, { maxCount: count, bounds, ...options });
    const points = uploadWords(device, positions);
    const sorted = sortSync(curve, positions, { bounds });
    const { cellLevel } = options;
    if (cellLevel) {
      const cells = encodeSync(curve, positions, { bounds }).map((key) => key >>> (3 * (bits - cellLevel)));
      sorted.order.sort((a, b) => cells[a] - cells[b] || a - b);
    }
    await check(device, (commands) => sorter.record(commands, { points }), sorter.order, sorted.order);
  },
});

const gather: Workload = {
  name: 'Gather 4 words',
  count: COUNT,
  async run(engine, device, count) {
    const records = new Uint32Array(uniformPositions(4 * count).buffer);
    const { order } = sortSync(createCurve({ dims: 3, bits: 10 }), uniformPositions(3 * count));
    const pass = await engine.createGather({ maxCount: count, strides: [4] });
    const [source, target] = [records, records].map((words) => uploadWords(device, words));
    const input = { order: uploadWords(device, order), sources: [source], targets: [target] };
    await check(device, (commands) => pass.record(commands, input), target, reorder(records, order));
  },
};

const neighbours: Workload = {
  name: 'Neighbour grid, 30 in a radius',
  count: SEARCH_COUNT,
  async run(engine, device, count) {
    const radius = Math.cbrt(30 / ((4 / 3) * Math.PI * count));
    const positions = uniformPositions(4 * count);
    const grid = await createNeighbours(engine, { maxCount: count, radius, stride: 4, bounds: unitBox(3) });
    const [points, found] = [positions, new Uint32Array(count)].map((words) => uploadWords(device, words));
    const label = "a user's loop over the neighbours";
    const module = device.createShaderModule({ label, code: grid.wgsl + within });
    const pipeline = device.createComputePipeline({ label, layout: 'auto', compute: { module } });
    const index = createIndex(positions, { dims: 3, stride: 4 });
    const expected = new Uint32Array(SAMPLE).map(
      (_, i) => index.within(positions.subarray(4 * i, 4 * i + 3), radius).length,
    );
    const record = (commands: GPUCommandEncoder): void => {
      grid.record(commands, { points });
      computePass(commands, (pass) => {
        pass.setBindGroup(1, grid.bindGroup(pipeline));
        bind(device, pipeline, [points, found])(pass, count);
      });
    };
    await check(device, record, found, expected);
  },
};

const K = 16;

/** Compares the first rows with the CPU's, in any order, since near ties may swap. */
function checkRows(positions: Float32Array, indices: Uint32Array): void {
  const index = createIndex(positions);
  for (let i = 0; i < SAMPLE; i++) {
    const expected = index.nearest(positions.subarray(3 * i, 3 * i + 3), K);
    verifyWords('the nearest', indices.slice(K * i, K * i + K).sort(), expected.sort());
  }
}

const buildTree = (data: string, positionsOf: (count: number) => Float32Array): Workload => ({
  name: `Build a tree, ${data}`,
  count: COUNT,
  atMost: { bytes: 200 },
  async run(engine, device, count, meter) {
    const positions = positionsOf(count);
    const tree = await createTree(engine, { maxCount: count });
    const nearest = await tree.createNearest({ k: K, maxQueries: SAMPLE });
    const points = uploadWords(device, positions);
    submit(device, (commands) => tree.record(commands, { points }));
    await meter.leaveOut(() => submit(device, (commands) => nearest.record(commands, { queries: points })));
    checkRows(positions, await readWords(device, nearest.indices, K * SAMPLE));
  },
});

const nearestInRows: Workload = {
  name: `The ${K} nearest`,
  count: SEARCH_COUNT,
  atMost: { operations: 10_000 },
  async run(engine, device, count, meter) {
    const positions = uniformPositions(3 * count);
    const tree = await createTree(engine, { maxCount: count });
    const nearest = await tree.createNearest({ k: K });
    const points = uploadWords(device, positions);
    await meter.leaveOut(() => submit(device, (commands) => tree.record(commands, { points })));
    submit(device, (commands) => nearest.record(commands, {}));
    checkRows(positions, await readWords(device, nearest.indices, K * SAMPLE));
  },
};

const nearestInShader: Workload = {
  name: `The ${K} nearest in a shader`,
  count: SEARCH_COUNT,
  async run(engine, device, count, meter) {
    const positions = uniformPositions(3 * count);
    const tree = await createTree(engine, { maxCount: count });
    const nearest = await tree.createNearest({ k: K, maxQueries: 0 });
    const [points, means] = [positions, new Float32Array(count)].map((words) => uploadWords(device, words));
    await meter.leaveOut(() => submit(device, (commands) => tree.record(commands, { points })));
    const label = "a user's mean distance";
    const module = device.createShaderModule({ label, code: nearest.wgsl + meanDistance });
    const pipeline = device.createComputePipeline({ label, layout: 'auto', compute: { module } });
    submit(device, (commands) =>
      computePass(commands, (pass) => {
        pass.setBindGroup(1, nearest.bindGroup(pipeline));
        bind(device, pipeline, [points, means])(pass, count);
      }),
    );
    const queries = positions.subarray(0, 3 * SAMPLE);
    const { distances } = await findNearest(await createEngine({ backend: 'cpu' }), positions, {
      k: K,
      queries,
    });
    for (const [i, mean] of new Float32Array((await readWords(device, means, SAMPLE)).buffer).entries()) {
      const expected = distances.subarray(K * i, K * i + K).reduce((sum, distance) => sum + distance) / K;
      if (!(Math.abs(mean / expected - 1) < 1e-5))
        throw new Error(`mean ${i} is ${mean}, expected ${expected}`);
    }
  },
};

const nearestInBatch: Workload = {
  name: `Build, and the ${K} nearest, in a batch`,
  count: SEARCH_COUNT,
  async run(engine, _, count) {
    const positions = uniformPositions(3 * count);
    checkRows(positions, (await findNearest(engine, positions, { k: K })).indices);
  },
};

export const WORKLOADS: Workload[] = [
  encode(2, 16),
  encode(3, 10),
  encode(3, 21),
  encode(3, 10, true),
  decode(3, 10),
  decode(3, 21),
  decode(4, 8),
  sort(10),
  sort(21),
  sort(10, { cellLevel: 5, by: 'cell' }),
  gather,
  neighbours,
  buildTree('uniform', (count) => uniformPositions(3 * count)),
  buildTree('lidar', generateScan),
  nearestInRows,
  nearestInShader,
  nearestInBatch,
];
