// GPU beside CPU on one input, every result verified. `hilbert-gpu bench` and the demo share this.
import { kernelsOf } from '../curve/kernels.js';
import { curveId } from '../curve/shape.js';
import { bindingLimit } from '../gpu/buffers.js';
import {
  boundsOf,
  type Curve,
  decodeSync,
  type EncodeOptions,
  type Engine,
  encodeSync,
  type Kernel,
  keyAt,
  type Points,
  sortSync,
} from '../index.js';
import { kernelContender, uploadWords, verifyWords } from './gpu-timing.js';
import { type Contender, type RaceOptions, race, timeRepeated } from './race.js';

export type CurveWork = 'encode' | 'decode' | 'sort';

export interface Trial extends RaceOptions {
  work: CurveWork;
  curve: Curve;
  /** Packed or in columns. To decode, their keys are the input. */
  points: Points;
  options?: Pick<EncodeOptions, 'bounds' | 'fit' | 'invalid'>;
  /** Default: all that the curve has, or for a sort only its default. */
  kernels?: Kernel[];
  /** The engine that stands for the CPU, with its threads. Default: the plain calls, on one. */
  cpu?: Engine;
}

interface Entrant {
  backend: 'gpu' | 'cpu';
  kernel?: Kernel | 'tree';
  /** `'kernel'` is on data that stays on the GPU; `'end to end'` is from array to array. */
  scope: 'kernel' | 'end to end';
  count: number;
}

export interface Measurement extends Entrant {
  work: CurveWork | 'nearest';
  /** For the nearest points, which need no curve, it only gives the dimensions. */
  curve: string;
  /** Milliseconds: the median run, and the quartiles. */
  median: number;
  low: number;
  high: number;
  pointsPerSecond: number;
}

export type Entrants = [Entrant, Contender][];

export async function measureField(
  field: Entrants,
  subject: Pick<Measurement, 'work' | 'curve'>,
  options: RaceOptions,
): Promise<Measurement[]> {
  const timings = await race(
    field.map(([, contender]) => contender),
    options,
  );
  return timings.map(({ median, low, high }, i) => {
    const [entrant] = field[i];
    return { ...subject, ...entrant, median, low, high, pointsPerSecond: (1000 * entrant.count) / median };
  });
}

/** The CPU path's results, which the GPU's must equal. A sample of them is checked against the reference. */
function expectedOf({ curve, points, options }: Trial): {
  keys: Uint32Array;
  cells: Uint32Array;
  count: number;
} {
  const keys = encodeSync(curve, points, options);
  const cells = decodeSync(curve, keys);
  const count = keys.length / curve.keyWords;
  for (let i = 0; i < count; i += Math.ceil(count / 100)) {
    if (curve.index(cells.subarray(i * curve.dims, (i + 1) * curve.dims)) !== keyAt(curve, keys, i)) {
      throw new Error(`the CPU path differs from the reference at point ${i}`);
    }
  }
  return { keys, cells, count };
}

function endToEnd(name: string, expected: Uint32Array[], run: (out: Uint32Array[]) => unknown): Contender {
  const out = expected.map((array) => new Uint32Array(array.length));
  return {
    name,
    run: () => timeRepeated(() => run(out)),
    verify() {
      for (const [i, array] of expected.entries()) verifyWords(name, out[i], array);
    },
  };
}

/** Times the CPU path and, if `engine` has a GPU, each kernel. Give it an engine made with `backend: 'gpu'`. */
export async function compareBackends(engine: Engine | undefined, trial: Trial): Promise<Measurement[]> {
  const { work, curve, points, options = {}, signal } = trial;
  const { keys, cells, count } = expectedOf(trial);
  if (count === 0) throw new RangeError('there are no points to measure');
  const sorted = work === 'sort' ? sortSync(curve, points, options) : undefined;
  const expected = sorted ? [sorted.order, sorted.keys] : [work === 'encode' ? keys : cells];
  const callOn =
    (api: Record<CurveWork, (curve: Curve, input: never, options: never) => unknown>, kernel?: Kernel) =>
    (out: Uint32Array[]): unknown => {
      const common = { kernel, signal, out: sorted ? { order: out[0], keys: out[1] } : out[0] };
      if (work === 'decode') return api.decode(curve, keys as never, common as never);
      return api[work](curve, points as never, { ...options, ...common } as never);
    };

  const cpu = callOn(trial.cpu ?? { encode: encodeSync, decode: decodeSync, sort: sortSync });
  const field: Entrants = [
    [{ backend: 'cpu', scope: 'end to end', count }, endToEnd(`CPU ${work}`, expected, cpu)],
  ];
  const owned: { destroy(): void }[] = [];
  const own = <T extends { destroy(): void }>(resource: T): T => owned[owned.push(resource) - 1] as T;
  try {
    const device = engine?.device;
    if (engine && device) {
      // Shaders quantise f32 alone. Other input reaches them as cells, so that is what they are timed on.
      const isF32 = points instanceof Float32Array && options.fit !== 'gis';
      const held = Math.min(count, Math.floor(bindingLimit(device) / (16 * curve.dims)) * 4);
      const [source, words] =
        work === 'decode' ? [keys, curve.keyWords] : [isF32 ? points : cells, curve.dims];
      const heldInput = source.subarray(0, held * words);
      const input = own(uploadWords(device, heldInput));
      const positions = isF32
        ? { bounds: options.bounds ?? boundsOf(points, curve), fit: options.fit as 'uniform' }
        : {};
      const all = kernelsOf(curve, work === 'decode' ? 'decode' : 'encode');

      for (const kernel of trial.kernels ?? (sorted ? all.slice(0, 1) : all)) {
        const name = `GPU ${work} (${kernel})`;
        const shape = { maxCount: held, kernel, format: isF32 ? 'f32' : 'u32', ...positions } as const;
        let contender: Contender;
        if (work === 'decode') {
          const decoder = own(await engine.createDecoder(curve, { maxCount: held, kernel }));
          contender = kernelContender(
            name,
            device,
            (encoder, timestampWrites) => decoder.record(encoder, { keys: input, timestampWrites }),
            [[decoder.cells, cells.subarray(0, held * curve.dims)]],
          );
        } else {
          const sorter = sorted && own(await engine.createSorter(curve, shape));
          const recorder = sorter ?? own(await engine.createEncoder(curve, shape));
          const heldSort = sorter && sortSync(curve, heldInput, { ...positions, invalid: 'last' });
          contender = kernelContender(
            name,
            device,
            (encoder, timestampWrites) => recorder.record(encoder, { points: input, timestampWrites }),
            sorter && heldSort
              ? [
                  [sorter.order, heldSort.order],
                  [sorter.keys, heldSort.keys],
                ]
              : [[recorder.keys, keys.subarray(0, held * curve.keyWords)]],
          );
        }
        field.push([{ backend: 'gpu', kernel, scope: 'kernel', count: held }, contender]);
        field.push([
          { backend: 'gpu', kernel, scope: 'end to end', count },
          endToEnd(name, expected, callOn(engine, kernel)),
        ]);
      }
    }
    return await measureField(field, { work, curve: curveId(curve) }, trial);
  } finally {
    for (const resource of owned) resource.destroy();
  }
}
