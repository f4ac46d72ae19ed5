/** The cloud is shown as this many runs of its order, each with a colour and a box. */
export const RUNS = 96;

export function runLength(count: number): number {
  return Math.ceil(count / RUNS);
}
