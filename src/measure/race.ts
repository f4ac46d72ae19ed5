export interface Contender {
  name: string;
  /** Does the work once. It may return its own time in milliseconds, from GPU timestamps for one. */
  run(): unknown;
  /** Throws unless the last run's result is right. Called after the first run and after the last. */
  verify(): unknown;
}

/** Milliseconds a run. `low` and `high` are the quartiles. */
export interface Timing {
  name: string;
  median: number;
  low: number;
  high: number;
}

export interface RaceOptions {
  /** Timed runs of each contender. Default 7. */
  rounds?: number;
  /** Untimed runs before them. Default 2. */
  warmUps?: number;
  signal?: AbortSignal;
}

/** A short run is repeated until it lasts this long, since browsers round their clocks and timestamps. */
export const LEAST_MS = 4;

/** Milliseconds for one run. */
export async function timeRepeated(run: () => unknown): Promise<number> {
  const start = performance.now();
  let runs = 0;
  do {
    await run();
    runs++;
  } while (performance.now() - start < LEAST_MS);
  return (performance.now() - start) / runs;
}

/** Times the contenders in turn, round after round, so that a busy machine slows them all alike. */
export async function race(contenders: Contender[], options: RaceOptions = {}): Promise<Timing[]> {
  const { rounds = 7, warmUps = 2, signal } = options;
  const samples = contenders.map((): number[] => []);
  for (let round = -warmUps; round < rounds; round++) {
    for (const [i, contender] of contenders.entries()) {
      signal?.throwIfAborted();
      const start = performance.now();
      const own = await contender.run();
      if (round >= 0) samples[i].push(typeof own === 'number' ? own : performance.now() - start);
      if (round === -warmUps || round === rounds - 1) await contender.verify();
    }
  }
  return samples.map((times, i) => {
    times.sort((a, b) => a - b);
    const quantile = (share: number): number => times[Math.round(share * (times.length - 1))];
    return { name: contenders[i].name, median: quantile(0.5), low: quantile(0.25), high: quantile(0.75) };
  });
}
