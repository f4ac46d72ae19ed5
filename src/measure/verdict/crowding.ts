// Whether most points share a few keys.
import { encodeSync } from '../../index.js';
import type { Evidence, Flaw } from './evidence.js';
import type { Outlier } from './outlier.js';

/** "A few" keys: one for every 16 points of the sample, and at most 64. */
const POINTS_A_KEY = 16;
const FEW_KEYS = 64;

/** How many names differ, and how many of the commonest make up over half of them, if only a few do. */
function tally(names: string[]): { distinct: number; few?: number } {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  const sizes = [...counts.values()].sort((a, b) => b - a);
  const most = Math.min(FEW_KEYS, Math.max(1, names.length / POINTS_A_KEY));
  for (let few = 1, held = 0; few <= most; few++) {
    held += sizes[few - 1];
    if (2 * held > names.length) return { distinct: sizes.length, few };
  }
  return { distinct: sizes.length };
}

function keysOf({ keying, sample }: Evidence): string[] {
  if (!keying) return sample.map(String);
  const { curve, options } = keying;
  const keys = encodeSync(curve, Float64Array.from(sample.flatMap((point) => [...point])), options);
  return sample.map((_, i) => keys.subarray(i * curve.keyWords, (i + 1) * curve.keyWords).join());
}

const just = (count: number, noun: string): string => `just ${count} ${noun}${count === 1 ? '' : 's'}`;

/** `outlier` is one that widens the grid. */
export function findCrowding(evidence: Evidence, outlier?: Outlier): Flaw | undefined {
  const { sample } = evidence;
  const keys = tally(keysOf(evidence));
  if (2 * keys.distinct > sample.length && !keys.few) return undefined;
  const positions = tally(sample.map(String));
  if (positions.few && positions.distinct < 2 * keys.distinct) {
    const finding = `most points lie at ${just(positions.few, 'position')}, which no order can tell apart`;
    return sample.length < 2 * POINTS_A_KEY ? undefined : { cause: 'columns', finding };
  }
  if (!keys.few && !(outlier && 2 * keys.distinct < positions.distinct)) return undefined;
  const finding = `most points share ${keys.few ? just(keys.few, 'key') : 'their keys'}`;
  if (!outlier) return { cause: 'large cells', finding };
  return { cause: outlier.hasCompany ? 'cluster' : 'outlier', finding };
}
