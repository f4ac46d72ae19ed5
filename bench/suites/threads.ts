// An engine on two threads beside one on a single thread, on ordinary arrays.
import { once } from 'node:events';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Worker } from 'node:worker_threads';
import { verifyWords } from '../../src/measure/gpu-timing.js';
import type { Contender } from '../../src/measure/race.js';
import { boundsOf, createCurve, createEngine, encodeSync, sortSync } from '../../src/node.js';
import type { Comparison, Match } from '../comparison.js';
import { uniformPositions, withOwner } from '../inputs.js';
import { releaseDist } from '../release.js';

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

/** The most that a second thread can give. A virtual machine's two cores may be the two halves of one. */
function ceiling(): Match {
  const [curve, repeats] = [createCurve({ dims: 3, bits: 10 }), 10];
  const points = uniformPositions(3e6);
  const expected = encodeSync(curve, points);
  // A worker needs a built library, and any will do.
  const workerData = { url: pathToFileURL(join(releaseDist(), 'node.js')).href, curve, points };
  const code = `const { parentPort: port, workerData: { url, curve, points } } = require('node:worker_threads');
import(url).then(({ createCurve, encodeSync }) => {
  const out = new Uint32Array(points.length / 3);
  port.on('message', (repeats) => {
    for (let i = 0; i < repeats; i++) encodeSync(createCurve(curve), points, { out });
    port.postMessage(repeats ? null : out);
  });
});`;
  const workers = [0, 1].map(() => new Worker(code, { eval: true, workerData }));
  const contender = (threads: number): Contender => {
    const ask = (times: number) =>
      Promise.all(
        workers.slice(0, threads).map((worker) => {
          worker.postMessage(times);
          return once(worker, 'message');
        }),
      );
    return {
      name: `${threads} apart`,
      run: () => ask(repeats),
      async verify() {
        for (const [keys] of await ask(0)) verifyWords("a worker's keys", keys, expected);
      },
    };
  };
  return {
    subject: contender(2),
    baseline: contender(1),
    count: 2 * repeats * expected.length,
    baselineCount: repeats * expected.length,
    rounds: 25,
    dispose: () => workers.map((worker) => worker.terminate()),
  };
}

export function cpu(): Comparison[] {
  const calls = [10, 21].flatMap((bits) => [
    comparison('encode', bits, 'given bounds and out'),
    comparison('encode', bits, 'given out'),
    comparison('encode', bits, 'into new arrays'),
    comparison('sort', bits, 'given bounds and out'),
    comparison('sort', bits, 'into new arrays'),
  ]);
  return [
    {
      work: 'Two threads: each encodes points of its own, with nothing to share',
      against: 'one thread',
      prepare: ceiling,
    },
    ...calls,
  ];
}
