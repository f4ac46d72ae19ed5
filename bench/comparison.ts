import type { Contender } from '../src/measure/race.js';
import type { Engine } from '../src/node.js';

/** Two ways to do the same work, raced in one run. The ratio is the subject's speed over the baseline's. */
export interface Comparison {
  work: string;
  against: string;
  /** Names `Match.also`. */
  alsoAgainst?: string;
  /** The least ratio that we want, if there is a target. */
  target?: number;
  /** Builds the inputs. It runs just before the race, so that one comparison's arrays live at a time. */
  prepare(): Promise<Match> | Match;
}

/** A ratio that is no race: of memory, or of an order's quality. */
export interface Figure {
  work: string;
  against: string;
  /** The least ratio that we want or, with `atMost`, the largest. */
  target?: number;
  atMost?: boolean;
  /** Throws unless the results that it measures are right. */
  measure(): Promise<number> | number;
}

/** What a file of `suites/` exports. `gpu` runs once on each adapter. */
export interface Suite {
  cpu?(): (Comparison | Figure)[];
  gpu?(engine: Engine, driver: string): (Comparison | Figure)[];
}

export interface Match {
  subject: Contender;
  baseline: Contender;
  /** A second baseline, for context: the target does not apply to it. */
  also?: Contender;
  /** Points a run. */
  count: number;
  /** The baseline's points a run, where they differ. */
  baselineCount?: number;
  /** Shown after the work's name. */
  note?: string;
  rounds?: number;
  warmUps?: number;
  dispose?(): void;
}
