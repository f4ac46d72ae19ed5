import type { Bounds } from '../curve/box.js';
import type { PointView } from '../points/layout.js';
import { scalarBounds } from './scalar.js';
import { simdBounds } from './simd.js';
import { loadWasm } from './wasm.js';

/** The bounds of the points whose coordinates are all finite, or zeros if there is none: a fast `plainBounds`. */
export function findBounds(view: PointView): Bounds {
  const bounds = { min: view.arrays.map(() => Infinity), max: view.arrays.map(() => -Infinity) };
  const wasm = loadWasm();
  if (wasm) simdBounds(wasm, view, bounds);
  else scalarBounds(view, bounds);
  // Adding 0 turns -0 into 0.
  const settle = (value: number): number => (Number.isFinite(value) ? value + 0 : 0);
  return { min: bounds.min.map(settle), max: bounds.max.map(settle) };
}
