// A stable counting sort, by classes that are small numbers.
import type { Steps, Threads } from '../threads/steps.js';
import { BLOCK, inBlocks, type PassTask, pass } from './steps.js';

interface PartitionArgs {
  classes: Uint16Array;
  classCount: number;
  /** For each block, a count for each class; then the place of the block's first of that class. */
  places: Uint32Array;
  source?: Uint32Array;
  target: Uint32Array;
}

function countClasses(args: PartitionArgs, start: number, end: number): void {
  const { classes, classCount, places } = args;
  const counts = places.subarray((start / BLOCK) * classCount).fill(0, 0, classCount);
  for (let i = start; i < end; i++) counts[classes[i]]++;
}

export const histogramTask: PassTask<PartitionArgs> = {
  name: 'histogram',
  open: (job) => inBlocks(job, countClasses),
};

function scatterClasses(args: PartitionArgs, start: number, end: number): void {
  const { classes, classCount, places, source, target } = args;
  const next = places.subarray((start / BLOCK) * classCount);
  for (let i = start; i < end; i++) target[next[classes[i]]++] = source ? source[i] : i;
}

export const partitionTask: PassTask<PartitionArgs> = {
  name: 'partition',
  open: (job) => inBlocks(job, scatterClasses),
};

/** Fills `target` with `source`, or else with the indices, class by class. Returns where each class ends. */
export function* partition(threads: Threads, arrays: Omit<PartitionArgs, 'places'>): Steps<Uint32Array> {
  const { classes, classCount } = arrays;
  const places = threads.allocate(Uint32Array, classCount * Math.ceil(classes.length / BLOCK));
  const args = { ...arrays, places };
  yield* pass(threads, histogramTask, args, classes.length);
  const ends = new Uint32Array(classCount);
  for (let own = 0, place = 0; own < classCount; own++) {
    for (let at = own; at < places.length; at += classCount) {
      const count = places[at];
      places[at] = place;
      place += count;
    }
    ends[own] = place;
  }
  yield* pass(threads, partitionTask, args, classes.length);
  return ends;
}
