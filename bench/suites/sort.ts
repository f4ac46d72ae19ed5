// The GPU sort: against the release, against other libraries, and the bytes that it moves.
import { kernelContender, uploadWords } from '../../src/measure/gpu-timing.js';
import type { Contender } from '../../src/measure/race.js';
import * as current from '../../src/node.js';
import type { Comparison, Figure, Match } from '../comparison.js';
import { countingDevice } from '../hardware/traffic.js';
import { type Owner, uniformPositions, withOwner } from '../inputs.js';
import { lumaSort } from '../luma.js';
import { playCanvasSort } from '../playcanvas.js';
import { importRelease, NO_SLOWER } from '../release.js';
import { tiledScan } from '../sweeps.js';

type Input = () => Float32Array | Promise<Float32Array>;

const COUNT = 2 ** 20;
/** Few enough for several rounds on a software driver. */
const PEER_COUNT = 2 ** 18;
const SCAN = process.env.HILBERT_GPU_SCAN;

const uniform = (): Float32Array => uniformPositions(3 * COUNT);
/** Nine points in ten lie in a cube of 1/8,192 of the side. */
const clustered = (): Float32Array =>
  uniform().map((value, i) => (Math.floor(i / 3) % 10 ? 0.3 + value / 2 ** 13 : value));
const scanned = async (): Promise<Float32Array> => (await tiledScan(SCAN as string))(COUNT);

/** Encodes and sorts positions within known bounds. */
async function sorterOn(
  own: Owner,
  engine: current.Engine,
  positions: Float32Array,
  bits: number,
  options: Pick<current.SorterOptions, 'cellLevel' | 'by'> = {},
  library = current,
): Promise<Contender> {
  const device = engine.device as GPUDevice;
  const curve = current.createCurve({ dims: 3, bits });
  const bounds = current.boundsOf(positions, 3);
  const keys = current.encodeSync(curve, positions, { bounds });
  const { order } = current.sortSync(curve, positions, { bounds });
  if (options.by === 'cell') {
    const shift = 3 * (bits - (options.cellLevel as number));
    order.sort((a, b) => (keys[a] >>> shift) - (keys[b] >>> shift) || a - b);
  }
  const sorter = own(
    await engine.createSorter(library.createCurve({ dims: 3, bits }), {
      maxCount: COUNT,
      bounds,
      ...options,
    }),
  );
  const points = own(uploadWords(device, positions));
  return kernelContender(
    'sorter',
    device,
    (encoder, timestampWrites) => sorter.record(encoder, { points, timestampWrites }),
    [
      [sorter.order, order],
      [sorter.keys, current.reorder(keys, order)],
    ],
  );
}

export function gpu(engine: current.Engine, driver: string): (Comparison | Figure)[] {
  const device = engine.device as GPUDevice;
  // On SwiftShader a run takes seconds, and compiling is no part of it.
  const runs = {
    count: COUNT,
    ...(driver === 'swiftshader' && { rounds: 1, warmUps: 0, note: 'one run' }),
  };

  const againstRelease = (bits: number, name: string, input: () => Float32Array): Comparison => ({
    work: `encode and sort, 3 × ${bits}, ${name}`,
    against: 'the last release',
    target: NO_SLOWER,
    prepare: () =>
      withOwner(async (own) => {
        const release = await importRelease();
        const released = own(await release.createEngine({ backend: 'gpu', device }));
        const positions = input();
        return {
          subject: await sorterOn(own, engine, positions, bits),
          baseline: await sorterOn(own, released, positions, bits, {}, release),
          ...runs,
        };
      }),
  });

  const byCell: Comparison = {
    work: "`by: 'cell'`, level 5 of 3 × 10",
    against: "`by: 'key'`",
    target: 1.7,
    prepare: () =>
      withOwner(async (own) => ({
        subject: await sorterOn(own, engine, uniform(), 10, { cellLevel: 5, by: 'cell' }),
        baseline: await sorterOn(own, engine, uniform(), 10, { cellLevel: 5 }),
        ...runs,
      })),
  };

  const againstPeer = (against: string, peer: typeof lumaSort, name: string, input: Input): Comparison => ({
    work: `Sort 2^18 keys of 30 bits, ${name}`,
    against,
    prepare: (): Promise<Match> =>
      withOwner(async (own) => {
        const curve = current.createCurve({ dims: 3, bits: 10 });
        const positions = (await input()).subarray(0, 3 * PEER_COUNT);
        const [words, expected] = [current.encodeSync(curve, positions), current.sortSync(curve, positions)];
        const keys = own(uploadWords(device, words));
        const sorter = own(await engine.createKeySorter({ maxCount: PEER_COUNT, keyBits: 30 }));
        const subject = kernelContender('key sorter', device, (encoder) => sorter.record(encoder, { keys }), [
          [sorter.order, expected.order],
          [sorter.keys, expected.keys],
        ]);
        return {
          subject,
          baseline: await peer(own, words, 30, expected),
          count: PEER_COUNT,
          rounds: 5,
          warmUps: 1,
        };
      }),
  });

  const bytesMoved = (bits: number, name: string, input: Input, target?: number): Figure => ({
    work: `bytes moved to encode and sort, 3 × ${bits}, ${name}`,
    against: 'points',
    target,
    atMost: true,
    async measure() {
      const [counting, takeTraffic] = countingDevice(device);
      const counted = await current.createEngine({ backend: 'gpu', device: counting });
      try {
        const sorter = await sorterOn((resource) => resource, counted, await input(), bits);
        // An engine checks its device once, which is no part of a sort.
        await takeTraffic();
        await sorter.run();
        await sorter.verify();
        return (await takeTraffic()).reduce((sum, { movedBytes }) => sum + movedBytes, 0) / COUNT;
      } finally {
        counted.destroy();
      }
    },
  });

  // Bytes are the same on any adapter, and llvmpipe counts them soonest.
  if (driver === 'llvmpipe') {
    return [
      bytesMoved(10, 'uniform', uniform, 80),
      bytesMoved(21, 'uniform', uniform, 125),
      bytesMoved(21, '90% in one cluster', clustered),
      ...(SCAN ? [bytesMoved(10, 'lidar', scanned), bytesMoved(21, 'lidar', scanned, 125)] : []),
    ];
  }
  const playCanvas = "PlayCanvas's `ComputeRadixSort`";
  return [
    againstRelease(21, 'uniform', uniform),
    againstRelease(21, '90% in one cluster', clustered),
    byCell,
    againstPeer(playCanvas, playCanvasSort, 'uniform', uniform),
    ...(SCAN ? [againstPeer(playCanvas, playCanvasSort, 'lidar', scanned)] : []),
    againstPeer(playCanvas, playCanvasSort, '90% in one cluster', clustered),
    againstPeer("luma.gl's `GPUSort`", lumaSort, 'uniform', uniform),
  ];
}
