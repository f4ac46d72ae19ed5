import type { Flags } from '../flags.js';
import type { Keying } from '../keying.js';
import type { Pass } from '../points.js';

/** An order to judge, and the sample to judge it by. */
export interface Trial {
  flags: Flags;
  pass: Pass;
  /** Absent for an adaptive order. */
  keying?: Keying;
  points: Float64Array[];
  /** Cells in one unit of each axis. */
  scales: number[];
}
