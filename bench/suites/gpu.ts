// The GPU's speed targets.
import { kernelContender, uploadWords, verifyWords } from '../../src/measure/gpu-timing.js';
import type { Contender } from '../../src/measure/race.js';
import { type Curve, createCurve, type Engine, encodeSync, type Kernel, sortSync } from '../../src/node.js';
import type { Comparison, Match } from '../comparison.js';
import { COPY_ENTRIES, type CopyShape, copyContender, roundTripContender } from '../copy.js';
import { type Owner, uniformCells, uniformPositions, withOwner } from '../inputs.js';

const COUNT = 2 ** 22;
const UNIT_CUBE = { min: [0, 0, 0], max: [1, 1, 1] };

const curveOf = (dims: number, bits: number): Curve => createCurve({ dims, bits });

export function gpu(engine: Engine): Comparison[] {
  const device = engine.device as GPUDevice;

  /** A kernel on uniform cells, or on their keys, and the bytes that it moves. */
  async function kernelOn(
    own: Owner,
    curve: Curve,
    work: 'encode' | 'decode',
    kernel?: Kernel,
  ): Promise<[Contender, CopyShape]> {
    const cells = uniformCells(curve, COUNT);
    const keys = encodeSync(curve, cells);
    const [words, expected] = work === 'encode' ? [cells, keys] : [keys, cells];
    const input = own(uploadWords(device, words));
    const options = { maxCount: COUNT, kernel };
    const recorder = own(
      await (work === 'encode'
        ? engine.createEncoder(curve, { ...options, format: 'u32' })
        : engine.createDecoder(curve, options)),
    );
    const call = { [work === 'encode' ? 'points' : 'keys']: input };
    const contender = kernelContender(
      work,
      device,
      (encoder, timestampWrites) => recorder.record(encoder, { ...call, timestampWrites } as never),
      [['cells' in recorder ? recorder.cells : recorder.keys, expected]],
    );
    return [
      contender,
      { words, input, inputWords: words.length / COUNT, outputWords: expected.length / COUNT },
    ];
  }

  const kernelPair =
    (work: 'encode' | 'decode', subject: [Curve, Kernel?], baseline: [Curve, Kernel?]) =>
    (): Promise<Match> =>
      withOwner(async (own) => ({
        subject: (await kernelOn(own, subject[0], work, subject[1]))[0],
        baseline: (await kernelOn(own, baseline[0], work, baseline[1]))[0],
        count: COUNT,
      }));

  const againstCopy = [curveOf(2, 16), curveOf(3, 10), curveOf(3, 21), curveOf(4, 8)].flatMap((curve) =>
    (['encode', 'decode'] as const).map(
      (work): Comparison => ({
        work: `${work} kernel, ${curve.dims} × ${curve.bits[0]}`,
        against: 'copy in vec4s',
        alsoAgainst: 'word by word',
        prepare: () =>
          withOwner(async (own) => {
            const kernel = (await engine.tune(curve)).kernels[work];
            const [subject, shape] = await kernelOn(own, curve, work, kernel);
            const [baseline, also] = COPY_ENTRIES.map((entry) => copyContender(device, own, shape, entry));
            return { subject, baseline, also, count: COUNT, note: kernel };
          }),
      }),
    ),
  );

  function batchOf(work: 'encode' | 'sort', count: number): Contender {
    const curve = curveOf(3, 10);
    const points = uniformPositions(3 * count);
    const options = { bounds: UNIT_CUBE };
    const expected =
      work === 'sort' ? sortSync(curve, points, options).order : encodeSync(curve, points, options);
    const [out, keys] = [new Uint32Array(count), new Uint32Array(count)];
    return {
      name: `engine.${work}`,
      run: () =>
        work === 'sort'
          ? engine.sort(curve, points, { ...options, out: { order: out, keys } })
          : engine.encode(curve, points, { ...options, out }),
      verify: () => verifyWords(`engine.${work}`, out, expected),
    };
  }

  const againstRoundTrip = (input: string, subject: () => Contender): Comparison => ({
    work: `\`engine.encode\`, 3 × 10 ${input}`,
    against: 'upload, copy in vec4s, read-back',
    alsoAgainst: 'word by word',
    prepare: () =>
      withOwner(async (own) => {
        const words = uniformCells(curveOf(3, 10), COUNT);
        const shape = { words, input: own(uploadWords(device, words)), inputWords: 3, outputWords: 1 };
        const [baseline, also] = COPY_ENTRIES.map((entry) => roundTripContender(device, own, shape, entry));
        return { subject: subject(), baseline, also, count: COUNT };
      }),
  });

  const scaling = (work: 'encode' | 'sort', limit: number): Comparison => ({
    work: `\`engine.${work}\`, 10^7 points`,
    against: '10^6 points',
    target: 1 / limit,
    prepare: () => ({
      subject: batchOf(work, 1e7),
      baseline: batchOf(work, 1e6),
      count: 1e7,
      baselineCount: 1e6,
      rounds: work === 'sort' ? 3 : 7,
    }),
  });

  return [
    ...againstCopy,
    {
      work: 'encode kernel, 3 × 10 (table)',
      against: 'loop',
      target: 2,
      prepare: kernelPair('encode', [curveOf(3, 10)], [curveOf(3, 10), 'loop']),
    },
    {
      work: 'encode kernel, [12,11,9]',
      against: '3 × 10',
      target: 0.8,
      prepare: kernelPair('encode', [createCurve({ bits: [12, 11, 9] })], [curveOf(3, 10)]),
    },
    ...[
      [16, 7, 7],
      [5, 4, 4, 3, 3],
    ].flatMap((bits) =>
      (['encode', 'decode'] as const).map(
        (work): Comparison => ({
          work: `${work} kernel, continuous [${bits}]`,
          against: 'compact',
          target: 0.9,
          prepare: kernelPair(work, [createCurve({ bits, variant: 'continuous' })], [createCurve({ bits })]),
        }),
      ),
    ),
    ...[
      [8, 2],
      [32, 3],
    ].map(
      ([bits, target]): Comparison => ({
        work: `4D circuit, ${bits} bits`,
        against: '4D loop',
        target,
        prepare: kernelPair('decode', [curveOf(4, bits), 'circuit'], [curveOf(4, bits), 'loop']),
      }),
    ),
    againstRoundTrip('cells', () => {
      const curve = curveOf(3, 10);
      const cells = uniformCells(curve, COUNT);
      const [expected, out] = [encodeSync(curve, cells), new Uint32Array(COUNT)];
      return {
        name: 'engine.encode',
        run: () => engine.encode(curve, cells, { out }),
        verify: () => verifyWords('engine.encode', out, expected),
      };
    }),
    againstRoundTrip('f32 positions', () => batchOf('encode', COUNT)),
    scaling('encode', 1.3),
    scaling('sort', 1.6),
  ];
}
