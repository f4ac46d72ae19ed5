import type { Measurement } from '../../src/measure/compare.js';

export type Crossover =
  /** The GPU won at every size, from `count` up. */
  | { kind: 'always'; count: number }
  /** The GPU wins from about `count`, which lies between two measured sizes. */
  | { kind: 'from'; count: number }
  /** The CPU won at the largest size, `count`. */
  | { kind: 'never'; count: number };

/** Where the best kernel overtakes the CPU for good, end to end. `rows` are of one curve and one work. */
export function crossoverOf(rows: Measurement[]): Crossover | undefined {
  const whole = rows.filter(({ scope }) => scope === 'end to end');
  const counts = [...new Set(whole.filter((row) => row.backend === 'gpu').map((row) => row.count))].sort(
    (a, b) => a - b,
  );
  if (counts.length === 0) return undefined;
  const best = (backend: string, count: number): number =>
    Math.min(
      ...whole.filter((row) => row.backend === backend && row.count === count).map((row) => row.median),
    );
  // The GPU's lead in milliseconds. Both times are near linear in the count, so the lead is too.
  const leads = counts.map((count) => best('cpu', count) - best('gpu', count));
  const lost = leads.findLastIndex((lead) => lead <= 0);
  if (lost < 0) return { kind: 'always', count: counts[0] };
  if (lost === counts.length - 1) return { kind: 'never', count: counts[lost] };
  const share = leads[lost] / (leads[lost] - leads[lost + 1]);
  return { kind: 'from', count: Math.round(counts[lost] + share * (counts[lost + 1] - counts[lost])) };
}
