import type { Bounds } from '../curve/box.js';
import type { PointView } from '../points/layout.js';
import type { Steps, Task, Threads } from '../threads/steps.js';
import { scalarBounds } from './scalar.js';
import { simdBounds } from './simd.js';
import { sliceView } from './views.js';
import { loadWasm } from './wasm.js';

/** Numbers in a block. Bounds are quick, so a block must be long to outweigh its message. */
const BLOCK_LENGTH = 2 ** 20;

function emptyBounds({ arrays }: PointView): Bounds {
  return { min: arrays.map(() => Infinity), max: arrays.map(() => -Infinity) };
}

function extremesOf(view: PointView): Bounds {
  const bounds = emptyBounds(view);
  const wasm = loadWasm();
  if (wasm) simdBounds(wasm, view, bounds);
  else scalarBounds(view, bounds);
  return bounds;
}

function settled({ min, max }: Bounds): Bounds {
  // Adding 0 turns -0 into 0.
  const settle = (value: number): number => (Number.isFinite(value) ? value + 0 : 0);
  return { min: min.map(settle), max: max.map(settle) };
}

/** The bounds of the points whose coordinates are all finite, or zeros if there is none: a fast `plainBounds`. */
export function findBounds(view: PointView): Bounds {
  return settled(extremesOf(view));
}

export const boundsTask: Task<{ view: PointView; size: number }, Bounds> = {
  name: 'bounds',
  open:
    ({ view, size }) =>
    (block) =>
      extremesOf(sliceView(view, block * size, Math.min((block + 1) * size, view.count))),
};

/** `findBounds` in steps. Threads help if the points are on shared memory. */
export function* boundsSteps(view: PointView, threads: Threads): Steps<Bounds> {
  const size = 128 * Math.ceil(BLOCK_LENGTH / (128 * view.dims));
  const { min, max } = emptyBounds(view);
  yield* threads.run({
    task: boundsTask,
    args: { view, size },
    blocks: Math.ceil(view.count / size),
    finish(_, found) {
      for (let axis = 0; axis < view.dims; axis++) {
        min[axis] = Math.min(min[axis], found.min[axis]);
        max[axis] = Math.max(max[axis], found.max[axis]);
      }
    },
  });
  return settled({ min, max });
}
