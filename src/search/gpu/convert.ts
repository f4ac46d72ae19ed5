// Coordinates of any type as a GPU takes them: f32 where that loses nothing, and otherwise two words each.
import { arrayType } from '../../base/arrays.js';
import { type PointView, viewPoints } from '../../points/layout.js';
import { TreeIndex } from '../point-index.js';
import { floatType } from '../sorted.js';
import type { TreeFormat } from './tree-layout.js';

/** Coordinates stay below this, so that no distance in 32 dimensions overflows an f32. */
const TOO_LARGE = 2 ** 122;
/** For each number of words: from this size up, a coordinate's last bit is no denormal, which a GPU may flush. */
const LEAST_SAFE = [Number.NaN, 2 ** -100, 2 ** -70];
/** Below the largest coordinate by this factor, a coordinate starts to lose bits at any scale. */
const RANGE = 2 ** -190;
const LEAST_F32 = 2 ** -126;
const LARGEST_F32 = 3.4028234663852886e38;

export interface CoordinateFormat extends TreeFormat {
  /** A power of two, by which every coordinate is multiplied. For ordinary data it is 1. */
  scale: number;
}

/** What decides the format of some coordinates. */
interface ValueRange {
  /** Among the finite magnitudes: the least but 0, and the largest. */
  least: number;
  largest: number;
  fitsF32: boolean;
}

/** What one pass over some points finds. */
interface Survey extends ValueRange {
  /** The first point that is not finite, or Infinity. */
  firstInvalid: number;
}

const surveys = new WeakMap<PointView | TreeIndex, Survey>();

function surveyView({ count, stride, arrays, offsets }: PointView): Survey {
  let [least, largest, fitsF32, firstInvalid] = [Infinity, 0, true, Infinity];
  for (const [axis, array] of arrays.entries()) {
    for (let index = 0, at = offsets[axis]; index < count; index++, at += stride) {
      const magnitude = Math.abs(array[at]);
      if (magnitude < Infinity) {
        if (magnitude > largest) largest = magnitude;
        if (magnitude < least && magnitude > 0) least = magnitude;
        if (Math.fround(magnitude) !== magnitude) fitsF32 = false;
      } else if (index < firstInvalid) {
        firstInvalid = index;
      }
    }
  }
  return { least, largest, fitsF32, firstInvalid };
}

/** It is taken once for a call's view, and once for an index. */
export function surveyOf(points: PointView | TreeIndex): Survey {
  const survey =
    surveys.get(points) ??
    surveyView(
      points instanceof TreeIndex ? viewPoints(TreeIndex.treeOf(points).points, points.dims) : points,
    );
  surveys.set(points, survey);
  return survey;
}

export function valueRangeOf(sources: (PointView | TreeIndex)[]): ValueRange {
  const all = sources.map(surveyOf);
  return {
    least: Math.min(...all.map(({ least }) => least)),
    largest: Math.max(...all.map(({ largest }) => largest)),
    fitsF32: all.every(({ fitsF32 }) => fitsF32),
  };
}

/** Why no format holds such coordinates, if that is so. */
export function rangeFault({ least, largest }: ValueRange): string | undefined {
  if (largest <= LARGEST_F32 || least >= largest * RANGE) return undefined;
  return `a GPU cannot measure coordinates as small as ${least} beside one as large as ${largest}`;
}

export function formatFor(dims: number, { least, largest, fitsF32 }: ValueRange): CoordinateFormat {
  const words = fitsF32 ? 1 : 2;
  if (largest < TOO_LARGE && least >= LEAST_SAFE[words]) return { dims, words, scale: 1 };
  return {
    dims,
    words,
    scale: 2 ** Math.min(1000, Math.log2(TOO_LARGE / 4) - Math.floor(Math.log2(largest))),
  };
}

/** An index's points in the order of its input, with NaN for those that it left out. */
export function inputViewOf(index: TreeIndex): PointView {
  const { dims, count, points, order } = TreeIndex.treeOf(index);
  const input = new (floatType(points.BYTES_PER_ELEMENT))(index.count * dims);
  if (count < index.count) input.fill(Number.NaN);
  for (let place = 0; place < count; place++) {
    for (let axis = 0; axis < dims; axis++) input[order[place] * dims + axis] = points[place * dims + axis];
  }
  return viewPoints(input, dims);
}

const double = new DataView(new ArrayBuffer(8));

/** Writes the f32 that is `value` cut short, and after it the 29 bits that were cut. */
function split(value: number, floats: Float32Array, words: Uint32Array, at: number): void {
  if (Math.abs(value) < LEAST_F32) return;
  double.setFloat64(0, value, true);
  const low = double.getUint32(0, true);
  double.setUint32(0, low & 0xe0000000, true);
  floats[at] = Number.isFinite(value) ? double.getFloat64(0, true) : Number.NaN;
  words[at + 1] = low & 0x1fffffff;
}

/** `count` points from `start` on, packed. */
export function packPoints(
  { dims, words, scale }: CoordinateFormat,
  { stride, arrays, offsets, interleaved }: PointView,
  start: number,
  count: number,
): Uint32Array<ArrayBuffer> {
  const packed = new Uint32Array(count * dims * words);
  const floats = new Float32Array(packed.buffer);
  if (
    words === 1 &&
    scale === 1 &&
    interleaved &&
    stride === dims &&
    arrayType(arrays[0]) === 'Float32Array'
  ) {
    floats.set(arrays[0].subarray(offsets[0] + start * dims, offsets[0] + (start + count) * dims));
    return packed;
  }
  for (const [axis, array] of arrays.entries()) {
    let from = offsets[axis] + start * stride;
    for (let to = axis * words; to < packed.length; to += dims * words, from += stride) {
      if (words === 1) floats[to] = array[from] * scale;
      else split(array[from] * scale, floats, packed, to);
    }
  }
  return packed;
}
