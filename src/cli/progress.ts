// One line on a terminal, redrawn in place.

/** A short job ends before anything is drawn. */
const FIRST_MS = 500;
const EVERY_MS = 100;
const CLEAR_LINE = '\r\x1b[K';

let due = process.stderr.isTTY && process.env.TERM !== 'dumb' ? FIRST_MS : Infinity;
let isShown = false;

export function hideProgress(): void {
  due = Infinity;
}

/** Without a `total`, `done` counts bytes. */
export function showProgress(stage: string, done: number, total?: number): void {
  if (due === Infinity || performance.now() < due) return;
  due = performance.now() + EVERY_MS;
  const amount = total ? `${Math.floor((100 * done) / total)}%` : `${Math.floor(done / 1e6)} MB`;
  process.stderr.write(`${CLEAR_LINE}${stage} ${amount}`);
  isShown = true;
}

export function clearProgress(): void {
  if (isShown) process.stderr.write(CLEAR_LINE);
  isShown = false;
}
