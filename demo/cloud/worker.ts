// Holds one cloud, and does all the work on it that would stall the page.
import {
  type Bounds,
  boundsOf,
  type CurveOptions,
  chunkBounds,
  createCurve,
  reorder,
  sortSync,
  spatialOrder,
} from 'hilbert-gpu';
import type { PointFile } from 'hilbert-gpu/formats';
import { generateScan } from '../../src/measure/scan.js';
import { counted } from '../common/numbers.js';
import { serve } from '../common/remote.js';
import { runLength } from './runs.js';

export type Source = { count: number } | { file: File; columns?: (string | number)[] };

/** What the page shows of an order. */
export interface Rating {
  meanStep: number;
  /** For each run that has a valid point, its three minima and then its maxima. */
  boxes: Float32Array<ArrayBuffer>;
}

export interface Cloud {
  count: number;
  axes: readonly string[];
  notes: string[];
  /** Centred, within a sphere of radius 1. In f32 as they stand, map coordinates would lose decimetres. */
  positions: Float32Array<ArrayBuffer>;
  bounds: Bounds;
  inFileOrder: Rating;
}

type Original = Pick<PointFile, 'axes' | 'notes' | 'reorder'> & {
  name: string;
  positions: Float32Array | Float64Array;
};

let original: Original;
let centred: Pick<Cloud, 'positions' | 'bounds'>;

function generate(count: number): Original {
  const positions = generateScan(count);
  const axes = ['x', 'y', 'z'];
  const properties = axes.map((axis) => `property float ${axis}\n`).join('');
  const header = `ply\nformat binary_little_endian 1.0\nelement vertex ${count}\n${properties}end_header\n`;
  return {
    name: 'scan.ply',
    axes,
    notes: [],
    positions,
    reorder: (order) => [new TextEncoder().encode(header), new Uint8Array(reorder(positions, order).buffer)],
  };
}

async function read(file: File, columns?: (string | number)[]): Promise<Original> {
  const { readPoints } = await import('hilbert-gpu/formats');
  const points = await readPoints(await file.arrayBuffer(), file.name, { columns, invalid: 'last' });
  if (points.dims < 2 || points.dims > 3) {
    throw new Error(`${file.name}: this page draws 2 or 3 columns, not ${points.dims}`);
  }
  const read = { ...points, positions: points.scaledPositions, name: file.name };
  if (points.format !== 'laz') return read;
  const name = `${file.name.replace(/(\.copc)?\.la[sz]$/i, '')}.las`;
  return { ...read, name, notes: [...points.notes, 'The download is uncompressed LAS.'] };
}

function centre({ positions, axes: { length: dims } }: Original): typeof centred & { invalidCount: number } {
  const { min, max } = boundsOf(positions, dims);
  const middle = min.map((low, axis) => low / 2 + max[axis] / 2);
  const radius = Math.hypot(...max.map((high, axis) => high - middle[axis])) || 1;
  const result = new Float32Array(positions.length);
  let invalidCount = 0;
  for (let at = 0; at < positions.length; at += dims) {
    let sum = 0;
    for (let axis = 0; axis < dims; axis++) {
      result[at + axis] = (positions[at + axis] - middle[axis]) / radius;
      sum += result[at + axis];
    }
    if (!Number.isFinite(sum)) invalidCount++;
  }
  return { positions: result, bounds: boundsOf(result, dims), invalidCount };
}

/** The mean distance between consecutive valid points, in the file's units, or in metres where those differ. */
function meanStep({ positions, axes: { length: dims } }: Original, order: Uint32Array): number {
  let [total, steps] = [0, 0];
  for (let i = 1; i < positions.length / dims; i++) {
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

function rate(order: Uint32Array): Rating {
  const dims = original.axes.length;
  const ends = chunkBounds(centred.positions, order, { dims, chunk: runLength(order.length) }).filter(
    Number.isFinite,
  );
  const boxes = new Float32Array((3 * ends.length) / dims).map((_, i) =>
    i % 3 < dims ? ends[Math.floor(i / 3) * dims + (i % 3)] : 0,
  );
  return { meanStep: meanStep(original, order), boxes };
}

const api = {
  async load(source: Source): Promise<Cloud> {
    original = 'file' in source ? await read(source.file, source.columns) : generate(source.count);
    const { name, axes } = original;
    const count = original.positions.length / axes.length;
    const { positions, bounds, invalidCount } = centre(original);
    if (invalidCount === count) throw new Error(`${name}: it has no point with a valid position`);
    centred = { positions, bounds };
    const notes = [...original.notes];
    if (invalidCount) notes.push(`${counted(invalidCount, 'point')} with no valid position will come last.`);
    const inFileOrder = rate(new Uint32Array(count).map((_, i) => i));
    return { count, axes, notes, positions: positions.slice(), bounds, inFileOrder };
  },

  /** Compares the GPU's sort with the CPU's, word for word. */
  check(curve: CurveOptions, keys: Uint32Array, order: Uint32Array): Rating & { isEqual: boolean } {
    const expected = sortSync(createCurve(curve), centred.positions, {
      bounds: centred.bounds,
      invalid: 'last',
    });
    const isEqual =
      expected.keys.every((word, i) => word === keys[i]) &&
      expected.order.every((index, i) => index === order[i]);
    return { isEqual, ...rate(order) };
  },

  /** From the positions as the file has them, so that an outlier costs them no precision. */
  order(isChunked: boolean): Rating & { order: Uint32Array<ArrayBuffer>; time: number } {
    const { positions, axes } = original;
    const chunk = isChunked ? runLength(positions.length / axes.length) : undefined;
    const start = performance.now();
    const order = spatialOrder(positions, {
      dims: axes.length,
      chunk,
      invalid: 'last',
    }) as Uint32Array<ArrayBuffer>;
    return { time: performance.now() - start, order, ...rate(order) };
  },

  rewrite(order: Uint32Array, suffix: string): File {
    return new File(original.reorder(order), original.name.replace(/(\.[^.]*)?$/, `-${suffix}$1`));
  },
};

export type CloudApi = typeof api;
serve(api);
