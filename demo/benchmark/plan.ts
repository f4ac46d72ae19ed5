import type { Work } from '../../src/measure/compare.js';

/** Between them, these have every kernel. */
export const CURVES = [
  { name: '3D × 10 bits', dims: 3, bits: 10 },
  { name: '2D × 16 bits', dims: 2, bits: 16 },
  { name: '4D × 8 bits', dims: 4, bits: 8 },
];
export const WORKS: Work[] = ['encode', 'decode', 'sort'];
export const SIZES = [12, 14, 16, 18, 20, 22, 24].map((power) => 2 ** power);
export const ROUNDS = 5;

export interface Step {
  curve: (typeof CURVES)[number];
  work: Work;
  count: number;
}

/** Small sizes first, so that a cancelled run still has whole charts. */
export function planUpTo(largest: number): Step[] {
  return SIZES.filter((count) => count <= largest).flatMap((count) =>
    CURVES.flatMap((curve) => WORKS.map((work) => ({ curve, work, count }))),
  );
}
