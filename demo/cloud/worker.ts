// Holds one cloud, and does all the work on it that would stall the page.
import {
  type Bounds,
  boundsOf,
  type CurveOptions,
  chunkBounds,
  createCurve,
  type DetailLevel,
  detailOrder,
  invertOrder,
  sortSync,
  spatialOrder,
} from 'hilbert-gpu';
import { clamp } from '../common/numbers.js';
import { serve } from '../common/remote.js';
import { type Inspection, inspect } from './inspection.js';
import { type CloudSource, type GivenCloud, generate, read } from './original.js';
import { runLength } from './runs.js';

/** What the page shows of an order. */
export interface Rating {
  /** Absent for an order of so little use that the figure would mislead. */
  meanStep?: number;
  /** For each run that has a valid point, its three minima and then its maxima. */
  boxes: Float32Array<ArrayBuffer>;
}

export interface CloudFacts extends Pick<Inspection, 'notes' | 'flaws'> {
  count: number;
  axes: readonly string[];
  /** Of the centred positions. */
  bounds: Bounds;
  keyBits: number;
  inFileOrder: Rating;
}

/** A level on the slider has at most this share of the next one's points. */
const LEVEL_SHARE = 0.8;

let original: GivenCloud;
let inspection: Inspection;
let bounds: Bounds;

/** The mean distance between consecutive valid points, in the file's units, or in metres where those differ. */
function meanStep(order: Uint32Array): number {
  const { positions } = inspection;
  const dims = original.axes.length;
  let [total, steps] = [0, 0];
  for (let i = 1; i < order.length; i++) {
    const from = dims * order[i - 1];
    const to = dims * order[i];
    let squared = 0;
    for (let axis = 0; axis < dims; axis++) squared += (positions[to + axis] - positions[from + axis]) ** 2;
    if (!Number.isFinite(squared)) continue;
    total += Math.sqrt(squared);
    steps++;
  }
  return steps && total / steps;
}

function rate(order: Uint32Array, kind: keyof Inspection['flaws']): Rating {
  const dims = original.axes.length;
  const ends = chunkBounds(inspection.centred, order, { dims, chunk: runLength(order.length) }).filter(
    Number.isFinite,
  );
  const boxes = new Float32Array((3 * ends.length) / dims).map((_, i) =>
    i % 3 < dims ? clamp(ends[Math.floor(i / 3) * dims + (i % 3)], -1, 1) : 0,
  );
  return { meanStep: inspection.flaws[kind] ? undefined : meanStep(order), boxes };
}

/** The finest levels add only a few points each, and would make steps of the slider that show nothing. */
function distinctLevels(levels: DetailLevel[]): DetailLevel[] {
  const kept: DetailLevel[] = [];
  for (const level of levels.toReversed()) {
    if (kept.length === 0 || level.end <= LEVEL_SHARE * kept[0].end) kept.unshift(level);
  }
  return kept;
}

const api = {
  async load(
    source: CloudSource,
  ): Promise<CloudFacts & Pick<Inspection, 'centred'> & Pick<GivenCloud, 'colours'>> {
    const isFile = 'file' in source;
    original = isFile ? await read(source) : generate(source.count);
    // A real file is uneven, which would leave a short key few cells for its dense parts.
    const keyBits = isFile ? 64 : 32;
    inspection = inspect(original, keyBits, isFile && source.isStretched);
    const { count, axes, colours } = original;
    const { centred, notes, flaws } = inspection;
    bounds = boundsOf(centred, axes.length);
    const inFileOrder = rate(
      new Uint32Array(count).map((_, i) => i),
      'adaptive',
    );
    return { count, axes, notes, flaws, bounds, keyBits, inFileOrder, centred: centred.slice(), colours };
  },

  /** Compares the GPU's sort with the CPU's, word for word. */
  check(curve: CurveOptions, keys: Uint32Array, order: Uint32Array): Rating & { isEqual: boolean } {
    const expected = sortSync(createCurve(curve), inspection.centred, { bounds, invalid: 'last' });
    const isEqual =
      expected.keys.every((word, i) => word === keys[i]) &&
      expected.order.every((index, i) => index === order[i]);
    return { isEqual, ...rate(order, 'keyed') };
  },

  /** From the positions with all the precision that the file has. */
  order(isChunked: boolean): Rating & { order: Uint32Array<ArrayBuffer>; time: number } {
    const start = performance.now();
    const order = spatialOrder(inspection.positions, {
      dims: original.axes.length,
      chunk: isChunked ? runLength(original.count) : undefined,
      invalid: 'last',
    }) as Uint32Array<ArrayBuffer>;
    return { time: performance.now() - start, order, ...rate(order, 'adaptive') };
  },

  /** Each point's place in the order of detail. */
  detail(): { ranks: Uint32Array<ArrayBuffer>; levels: DetailLevel[] } {
    const { order, levels } = detailOrder(inspection.positions, {
      dims: original.axes.length,
      invalid: 'last',
    });
    return { ranks: invertOrder(order) as Uint32Array<ArrayBuffer>, levels: distinctLevels(levels) };
  },

  rewrite(order: Uint32Array, suffix: string): File {
    return new File(original.reorder(order), original.name.replace(/(\.[^.]*)?$/, `-${suffix}$1`));
  },
};

export type CloudApi = typeof api;
serve(api);
