import type { Engine } from '../../node.js';
import type { Flags } from '../flags.js';
import type { Input } from '../input.js';
import type { Keying } from '../keying.js';
import type { Pass } from '../points.js';
import type { StepMeter } from '../steps.js';

/** What either way of sorting a file is given. `pass` has read the header, and no point. */
export interface FileSort {
  input: Input;
  flags: Flags;
  engine: Engine;
  pass: Pass;
}

/** What is left to tell once the output is written. */
export interface SortedFile {
  /** There is none with `--adaptive`. */
  keying?: Keying;
  /** Along the new order. */
  steps: StepMeter;
}
