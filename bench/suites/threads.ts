// An engine on two threads beside one on a single thread, on ordinary arrays.
import { verifyWords } from '../../src/measure/gpu-timing.js';
import type { Contender } from '../../src/measure/race.js';
import { boundsOf, createCurve, createEngine, encodeSync, sortSync } from '../../src/node.js';
import type { Comparison } from '../comparison.js';
import { uniformPositions, withOwner } from '../inputs.js';

const COUNT = 10 ** 7;
const TARGETS = { encode: 1.6, sort: 1.5 };

/** What a call is given beside its points. New memory is slow to write, and only one thread can hold an array. */
const GIVEN = {
  'given bounds and out': { hasBounds: true, reuses: true },
  'given out': { hasBounds: false, reuses: true },
  'into new arrays': { hasBounds: false, reuses: false },
};

function comparison(work: 'encode' | 'sort', bits: number, given: keyof typeof GIVEN): Comparison {
  const { hasBounds, reuses } = GIVEN[given];
  return {
    work: `Two threads: ${work} 10^7 points, 3 × ${bits}, ${given}`,
    against: 'one thread',
    target: TARGETS[work],
    prepare: () =>
      withOwner(async (own) => {
        const curve = createCurve({ dims: 3, bits });
        const points = uniformPositions(3 * COUNT);
        const bounds = hasBounds ? boundsOf(points, 3) : undefined;
        const sorted = work === 'sort' ? sortSync(curve, points) : undefined;
        const expected = sorted ? [sorted.keys, sorted.order] : [encodeSync(curve, points)];
        const contender = async (threads: number): Promise<Contender> => {
          const engine = own(await createEngine({ backend: 'cpu', threads }));
          const name = `${work} on ${engine.info.description}`;
          let result: Uint32Array[] = [];
          return {
            name,
            async run() {
              const [keys, order] = reuses ? result : [];
              if (work === 'encode') result = [await engine.encode(curve, points, { bounds, out: keys })];
              else {
                const made = await engine.sort(curve, points, { bounds, out: keys && { keys, order } });
                result = [made.keys, made.order];
              }
            },
            verify() {
              for (const [i, words] of expected.entries()) {
                verifyWords(name, result[i], words);
                result[i].fill(0);
              }
            },
          };
        };
        return { subject: await contender(2), baseline: await contender(1), count: COUNT };
      }),
  };
}

export function cpu(): Comparison[] {
  return [10, 21].flatMap((bits) => [
    comparison('encode', bits, 'given bounds and out'),
    comparison('encode', bits, 'given out'),
    comparison('encode', bits, 'into new arrays'),
    comparison('sort', bits, 'given bounds and out'),
    comparison('sort', bits, 'into new arrays'),
  ]);
}
