import { race } from '../src/measure/race.js';
import type { Comparison } from './comparison.js';

export interface Ratio extends Omit<Comparison, 'prepare'> {
  /** The subject's points a second. */
  rate: number;
  /** Of the medians; then the least and the most that the quartiles allow. */
  ratio: number;
  low: number;
  high: number;
  alsoRatio?: number;
}

export async function measureRatios(comparisons: Comparison[], only: RegExp): Promise<Ratio[]> {
  const ratios: Ratio[] = [];
  for (const { prepare, ...about } of comparisons.filter(({ work, against }) =>
    only.test(`${work} ${against}`),
  )) {
    console.error(`  ${about.work}, against ${about.against}`);
    globalThis.gc?.();
    const { subject, baseline, also, count, baselineCount = count, note, rounds, dispose } = await prepare();
    const [ours, theirs, other] = await race([subject, baseline, ...(also ? [also] : [])], { rounds });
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
