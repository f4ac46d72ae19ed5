import type { Measurement } from '../../src/measure/compare.js';

type TimedWork = Measurement['work'];

/** Between them, these have every kernel. */
export const CURVES = [
  { name: '3D × 10 bits', dims: 3, bits: 10 },
  { name: '2D × 16 bits', dims: 2, bits: 16 },
  { name: '4D × 8 bits', dims: 4, bits: 8 },
];
export const TITLES: Record<TimedWork, string> = {
  encode: 'Encode',
  decode: 'Decode',
  sort: 'Sort',
  nearest: '16 nearest',
};
export const SIZES = [12, 14, 16, 18, 20, 22, 24].map((power) => 2 ** power);
export const ROUNDS = 5;

/** The nearest points need no curve, so they are found once, beside the 3D one. */
export function worksOf(curve: string): TimedWork[] {
  return (Object.keys(TITLES) as TimedWork[]).filter(
    (work) => work !== 'nearest' || curve === CURVES[0].name,
  );
}

export interface Step {
  curve: (typeof CURVES)[number];
  work: TimedWork;
  count: number;
}

/** Small sizes first, so that a cancelled run still has whole charts. */
export function planUpTo(largest: number, largestSearch: number): Step[] {
  return SIZES.filter((count) => count <= largest).flatMap((count) =>
    CURVES.flatMap((curve) =>
      worksOf(curve.name)
        .filter((work) => work !== 'nearest' || count <= largestSearch)
        .map((work) => ({ curve, work, count })),
    ),
  );
}
