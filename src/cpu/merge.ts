import type { SortJob } from '../points/jobs.js';

/** Sorted entries of a job's output, of which the last `invalid` are invalid points. */
export interface Run {
  start: number;
  end: number;
  invalid: number;
}

export function sortEntries({ curve: { keyWords }, out }: SortJob, invalid: Uint8Array): void {
  const order = out.order.slice();
  const keys = out.keys.slice();
  const places = order
    .map((_, i) => i)
    .sort((a, b) => {
      let sign = invalid[a] - invalid[b];
      for (let word = keyWords - 1; !sign && word >= 0; word--)
        sign = keys[a * keyWords + word] - keys[b * keyWords + word];
      return sign || a - b;
    });
  places.forEach((place, i) => {
    out.order[i] = order[place];
    for (let word = 0; word < keyWords; word++) out.keys[i * keyWords + word] = keys[place * keyWords + word];
  });
}

export function* mergeSteps(job: SortJob, runs: readonly Run[]): Generator<number, void> {
  const invalid = new Uint8Array(job.count);
  for (const run of runs) invalid.fill(1, run.end - run.invalid, run.end);
  sortEntries(job, invalid);
  if (job.count) yield job.count;
}
