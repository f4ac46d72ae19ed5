import { race } from '../src/measure/race.js';
import type { Comparison, Figure } from './comparison.js';

export interface Ratio extends Omit<Comparison, 'prepare'> {
  atMost?: boolean;
  /** The subject's points a second. Only a race has it, and `low` and `high`. */
  rate?: number;
  /** Of the medians; then the least and the most that the quartiles allow. */
  ratio: number;
  low?: number;
  high?: number;
  alsoRatio?: number;
}

export function isMet({ target = 0, atMost, ratio }: Ratio): boolean {
  return atMost ? ratio <= target : ratio >= target;
}

export async function measureRatios(comparisons: (Comparison | Figure)[], only: RegExp): Promise<Ratio[]> {
  const ratios: Ratio[] = [];
  for (const comparison of comparisons.filter(({ work, against }) => only.test(`${work} ${against}`))) {
    console.error(`  ${comparison.work}, against ${comparison.against}`);
    globalThis.gc?.();
    if ('measure' in comparison) {
      const { measure, ...about } = comparison;
      ratios.push({ ...about, ratio: await measure() });
      continue;
    }
    const { prepare, ...about } = comparison;
    const {
      subject,
      baseline,
      also,
      count,
      baselineCount = count,
      note,
      rounds,
      warmUps,
      dispose,
    } = await prepare();
    const [ours, theirs, other] = await race([subject, baseline, ...(also ? [also] : [])], {
      rounds,
      warmUps,
    });
    dispose?.();
    const sizes = count / baselineCount;
    ratios.push({
      ...about,
      work: note ? `${about.work} (${note})` : about.work,
      rate: (1000 * count) / ours.median,
      ratio: (sizes * theirs.median) / ours.median,
      low: (sizes * theirs.low) / ours.high,
      high: (sizes * theirs.high) / ours.low,
      alsoRatio: other && (sizes * other.median) / ours.median,
    });
  }
  return ratios;
}
