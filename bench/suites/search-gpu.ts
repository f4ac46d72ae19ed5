// The tree on a GPU: awkward clouds against a clean scan, growth with size, and what crosses the bus.
import { override } from '../../scripts/instrument.js';
import { readWords, timeOnGpu, uploadWords } from '../../src/measure/gpu-timing.js';
import type { Contender } from '../../src/measure/race.js';
import { generateScan } from '../../src/measure/scan.js';
import { createEngine, type Engine } from '../../src/node.js';
import { createIndex, createTree, findNearest } from '../../src/search/index.js';
import { assertNearest } from '../../test/support/nearest-check.js';
import type { Comparison, Figure } from '../comparison.js';
import { type Owner, uniformPositions, withOwner } from '../inputs.js';

const OPTIONS = { dims: 3, k: 16 };
const COUNT = 50_000;
const MILLION = 10 ** 6;

/** Gives a coordinate from the clean one, its point and axis, and a number in [0, 1). The scan is 1 km wide. */
type Change = (value: number, point: number, axis: number, random: number) => number;

const AWKWARD: Record<string, Change> = {
  'one point at 1e15': (value, point) => (point === 0 ? 1e15 : value),
  'a tenth of the heights at −3.4e38': (value, point, axis) => (point % 10 || axis < 2 ? value : -3.4e38),
  'a tenth of the points 20 km away': (value, point, axis) =>
    point % 10 || axis === 2 ? value : value + 2e4,
  '2% scattered over 20 km': (value, point, _, random) => (point % 50 ? value : 2e4 * (random - 0.5)),
  'four fifths at the origin': (value, point) => (point % 5 === 1 ? value : 0),
};

/** Brute force, on rows that take in both the changed points and the others. */
function verifyRows(
  found: Parameters<typeof assertNearest>[0],
  points: Float32Array,
  queries?: Float32Array,
): void {
  const step = 50 * Math.floor((queries ?? points).length / 3 / 500);
  const rows = Array.from({ length: 10 }, (_, i) => [i * step, i * step + 1]).flat();
  assertNearest(found, points, { ...OPTIONS, queries }, { rows });
}

async function buildAndSearch(engine: Engine, own: Owner, positions: Float32Array): Promise<Contender> {
  const device = engine.device as GPUDevice;
  const maxCount = positions.length / 3;
  const tree = own(await createTree(engine, { maxCount }));
  const nearest = await tree.createNearest({ k: OPTIONS.k });
  const points = own(uploadWords(device, positions));
  // With no timestamps written, the clock times both passes.
  const record = (commands: GPUCommandEncoder): void => {
    tree.record(commands, { points });
    nearest.record(commands, {});
  };
  const read = (buffer: GPUBuffer) => readWords(device, buffer, OPTIONS.k * maxCount);
  return {
    name: 'build and search',
    run: () => timeOnGpu(device, record, 1),
    async verify() {
      const distances = new Float32Array((await read(nearest.distances)).buffer);
      verifyRows({ indices: await read(nearest.indices), distances }, positions);
    },
  };
}

interface BusTraffic {
  uploadedBytes: number;
  /** The longest chain of read-backs in which each was asked for after the one before had come. */
  readBacksInSeries: number;
}

/** The traffic of `work`, on an engine that `prepare` has used. */
async function trafficOf(
  real: GPUDevice,
  work: (engine: Engine) => Promise<void>,
  prepare?: (engine: Engine) => Promise<void>,
): Promise<BusTraffic> {
  let traffic = { uploadedBytes: 0, readBacksInSeries: 0 };
  const writeBuffer: GPUQueue['writeBuffer'] = (buffer, offset, data) => {
    traffic.uploadedBytes += data.byteLength;
    real.queue.writeBuffer(buffer, offset, data);
    return undefined;
  };
  const createBuffer: GPUDevice['createBuffer'] = (descriptor) => {
    const buffer = real.createBuffer(descriptor);
    const mapAsync = buffer.mapAsync.bind(buffer);
    buffer.mapAsync = async (...range) => {
      const place = traffic.readBacksInSeries + 1;
      await mapAsync(...range);
      traffic.readBacksInSeries = Math.max(traffic.readBacksInSeries, place);
      return undefined;
    };
    return buffer;
  };
  const device = override(real, { createBuffer, queue: override(real.queue, { writeBuffer }) });
  const engine = await createEngine({ backend: 'gpu', device });
  try {
    await prepare?.(engine);
    traffic = { uploadedBytes: 0, readBacksInSeries: 0 };
    await work(engine);
    return traffic;
  } finally {
    engine.destroy();
  }
}

function trafficFigures(device: GPUDevice): Figure[] {
  let ofScan: Promise<BusTraffic> | undefined;
  const scanTraffic = (): Promise<BusTraffic> => {
    ofScan ??= trafficOf(device, async (engine) => {
      const points = generateScan(MILLION);
      verifyRows(await findNearest(engine, points, OPTIONS), points);
    });
    return ofScan;
  };
  const work = '`findNearest`, k = 16, 10^6 f32 points';
  return [
    {
      work: `${work}: bytes uploaded`,
      against: 'the number of points',
      target: 13,
      atMost: true,
      measure: async () => (await scanTraffic()).uploadedBytes / MILLION,
    },
    {
      work: `${work}: read-backs in series`,
      against: 'one',
      target: 4,
      atMost: true,
      measure: async () => (await scanTraffic()).readBacksInSeries,
    },
    {
      work: '`findNearest`, 1,000 more queries of an index of 10^6: bytes uploaded',
      against: 'a kilobyte',
      target: 100,
      atMost: true,
      async measure() {
        const points = uniformPositions(3 * MILLION);
        const index = createIndex(points);
        const searchFrom = (at: number) => async (engine: Engine) => {
          const queries = points.slice(at, at + 3000);
          verifyRows(await findNearest(engine, index, { ...OPTIONS, queries }), points, queries);
        };
        return (await trafficOf(device, searchFrom(1), searchFrom(5000))).uploadedBytes / 1000;
      },
    },
  ];
}

export function gpu(engine: Engine, driver: string): (Comparison | Figure)[] {
  const againstClean =
    (positionsOf: (clean: Float32Array) => Float32Array): Comparison['prepare'] =>
    () =>
      withOwner(async (own) => {
        const clean = generateScan(COUNT);
        const positions = positionsOf(clean);
        return {
          subject: await buildAndSearch(engine, own, positions),
          baseline: await buildAndSearch(engine, own, clean),
          count: positions.length / 3,
          baselineCount: COUNT,
          rounds: 3,
          warmUps: 1,
        };
      });
  const work = 'Build a tree and find the 16 nearest';
  const awkward = Object.entries(AWKWARD).map(([name, change]) => ({
    work: `${work}, ${name}`,
    against: 'the clean scan',
    target: 1 / 2,
    prepare: againstClean((clean) => {
      const random = uniformPositions(clean.length);
      return clean.map((value, i) => change(value, Math.floor(i / 3), i % 3, random[i]));
    }),
  }));
  // The rest would take SwiftShader minutes, and the traffic is the same on every driver.
  if (driver === 'swiftshader') return awkward;
  return [
    ...awkward,
    {
      work: `${work}, 500,000 points`,
      against: '50,000 points',
      target: 1 / 1.6,
      prepare: againstClean(() => generateScan(10 * COUNT)),
    },
    ...trafficFigures(engine.device as GPUDevice),
  ];
}
