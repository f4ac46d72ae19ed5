// The slow, obvious definition of every variant. All kernels are checked against it, so it uses none of
// their tables or tricks. Sources: Hamilton, "Compact Hilbert Indices" (2006); Skilling, "Programming the
// Hilbert curve" (2004).
import { activeAxes, type CurveShape, levelsOf, startRotation } from './shape.js';

/** How the curve lies in the current cube. A corner has one bit an axis; a digit is its place on the curve. */
interface ReferenceFrame {
  digitOf(corner: bigint): bigint;
  cornerOf(digit: bigint): bigint;
  /** Where the bits of a mask of axes land in a digit. */
  placesOf(axes: bigint): bigint;
  /** The frame of the sub-cube at `digit`. */
  child(digit: bigint): ReferenceFrame;
}

const bit = (value: bigint, place: number): bigint => (value >> BigInt(place)) & 1n;
const gray = (value: bigint): bigint => value ^ (value >> 1n);

function inverseGray(code: bigint): bigint {
  let value = 0n;
  for (let rest = code; rest > 0n; rest >>= 1n) value ^= rest;
  return value;
}

function trailingOnes(value: bigint): number {
  let count = 0;
  while (bit(value, count)) count++;
  return count;
}

function hamiltonFrame(dims: number, entry: bigint, rotation: number): ReferenceFrame {
  const rotateLeft = (value: bigint, by: number): bigint =>
    BigInt.asUintN(dims, (value << BigInt(by)) | (value >> BigInt(dims - by)));
  return {
    digitOf: (corner) => inverseGray(rotateLeft(corner ^ entry, dims - rotation)),
    cornerOf: (digit) => rotateLeft(gray(digit), rotation) ^ entry,
    placesOf: (axes) => rotateLeft(axes, dims - rotation),
    child(digit) {
      const childEntry = digit === 0n ? 0n : gray(2n * ((digit - 1n) / 2n));
      const direction = digit === 0n ? 0 : trailingOnes(digit % 2n === 0n ? digit - 1n : digit);
      return hamiltonFrame(dims, entry ^ rotateLeft(childEntry, rotation), (rotation + direction + 1) % dims);
    },
  };
}

/** Hamilton's curve on the axes that have this level, from the corner `entry` to the corner `exit`. */
function continuousFrame(curve: CurveShape, level: number, entry: bigint, exit: bigint): ReferenceFrame {
  const axes = [...curve.bits.keys()].filter((axis) => curve.bits[axis] > level);
  const pack = (mask: bigint): bigint => axes.reduceRight((high, axis) => (high << 1n) | bit(mask, axis), 0n);
  const unpack = (packed: bigint): bigint =>
    axes.reduce((mask, axis, rank) => mask | (bit(packed, rank) << BigInt(axis)), 0n);
  const direction = axes.findIndex((axis) => bit(entry ^ exit, axis));
  const frame = hamiltonFrame(axes.length, pack(entry), (direction + 1) % axes.length);
  return {
    digitOf: (corner) => frame.digitOf(pack(corner)),
    cornerOf: (digit) => unpack(frame.cornerOf(digit)),
    placesOf: (mask) => frame.placesOf(pack(mask)),
    child(digit) {
      const { cornerOf } = frame.child(digit);
      const lastDigit = (1n << BigInt(axes.length)) - 1n;
      return continuousFrame(curve, level - 1, unpack(cornerOf(0n)), unpack(cornerOf(lastDigit)));
    },
  };
}

/** Slot 0 is the digit's top bit. `slots` says which axis each slot reads, and whether mirrored. */
function skillingFrame(slots: { axis: number; mirror: bigint }[], carry: bigint): ReferenceFrame {
  const dims = slots.length;
  const codeOf = (digit: bigint): bigint => gray(digit) ^ (carry << BigInt(dims - 1));
  return {
    digitOf(corner) {
      const code = slots.reduce((high, slot) => (high << 1n) | (bit(corner, slot.axis) ^ slot.mirror), carry);
      return BigInt.asUintN(dims, inverseGray(code));
    },
    cornerOf: (digit) =>
      slots.reduce(
        (corner, slot, i) => corner | ((bit(codeOf(digit), dims - 1 - i) ^ slot.mirror) << BigInt(slot.axis)),
        0n,
      ),
    placesOf: (axes) => axes,
    child(digit) {
      const next = [...slots];
      for (let i = 0; i < dims; i++) {
        if (bit(codeOf(digit), dims - 1 - i)) next[0] = { axis: next[0].axis, mirror: next[0].mirror ^ 1n };
        else [next[0], next[i]] = [next[i], next[0]];
      }
      return skillingFrame(next, digit & 1n);
    },
  };
}

const mortonFrame: ReferenceFrame = {
  digitOf: (corner) => corner,
  cornerOf: (digit) => digit,
  placesOf: (axes) => axes,
  child: () => mortonFrame,
};

function topFrame(curve: CurveShape): ReferenceFrame {
  if (curve.variant === 'morton') return mortonFrame;
  if (curve.variant === 'continuous') {
    const levels = levelsOf(curve);
    return continuousFrame(curve, levels - 1, 0n, 1n << BigInt(curve.bits.indexOf(levels)));
  }
  if (curve.variant !== 'skilling') return hamiltonFrame(curve.dims, 0n, startRotation(curve));
  return skillingFrame(
    curve.bits.map((_, axis) => ({ axis, mirror: 0n })),
    0n,
  );
}

export function referenceIndex(curve: CurveShape, cell: readonly number[]): bigint {
  let frame = topFrame(curve);
  let key = 0n;
  for (let level = levelsOf(curve) - 1; level >= 0; level--) {
    const corner = cell.reduceRight((high, value) => (high << 1n) | bit(BigInt(value), level), 0n);
    const digit = frame.digitOf(corner);
    // The Gray code rank: a digit without the bits of the axes that this level lacks.
    const free = frame.placesOf(BigInt(activeAxes(curve, level)));
    for (let place = curve.dims - 1; place >= 0; place--) {
      if (bit(free, place)) key = (key << 1n) | bit(digit, place);
    }
    frame = frame.child(digit);
  }
  return key;
}

export function referencePoint(curve: CurveShape, key: bigint): number[] {
  let frame = topFrame(curve);
  let cell = curve.bits.map(() => 0);
  let unread = curve.keyBits;
  for (let level = levelsOf(curve) - 1; level >= 0; level--) {
    const free = frame.placesOf(BigInt(activeAxes(curve, level)));
    let digit = 0n;
    for (let place = curve.dims - 1; place >= 0; place--) {
      const mask = 1n << BigInt(place);
      // A bit that the key leaves out has the one value that puts its axis in the lower half.
      const isSet = free & mask ? bit(key, --unread) : frame.placesOf(frame.cornerOf(digit)) & mask;
      if (isSet) digit |= mask;
    }
    const corner = frame.cornerOf(digit);
    cell = cell.map((value, axis) => 2 * value + Number(bit(corner, axis)));
    frame = frame.child(digit);
  }
  return cell;
}
