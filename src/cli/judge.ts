// The judgement of an order in the command's words: each flaw with the flags that mend it.
import type { Evidence, Flaw } from '../measure/verdict/evidence.js';
import type { Outlier } from '../measure/verdict/outlier.js';
import { judgeOrder } from '../measure/verdict/verdict.js';
import type { Flags } from './flags.js';
import { isStretched, type Keying, scalesFor, shellWord } from './keying.js';
import type { Pass } from './points.js';
import { rounded } from './summary.js';

export interface Verdict {
  /** Why the order is of little use, and the way out. */
  notes: string[];
  /** Lines for the summary, on an order that is sound but could be better. */
  advice: string[];
  isUseless: boolean;
}

function describeOutlier({ axes, survey }: Pass, { value, end }: Outlier): string {
  const shown = Number.isSafeInteger(value) ? value : rounded(value, 7);
  return `${axes[end % axes.length]} is ${shown} at ${survey.places[end]}, far from the rest`;
}

/** Round numbers that enclose all but the outliers, with a margin for the points that the sample missed. */
function boundsWithout({ axes, survey }: Pass, { isFar }: Outlier): number[] {
  const rest = survey.sample.points.filter((point) => !point.some(isFar));
  const ends = axes.map((_, axis) => {
    const values = rest.map((point) => point[axis]);
    const [min, max] = [Math.min(...values), Math.max(...values)];
    if (min === max) return [min, max];
    const step = 10 ** Math.floor(Math.log10((max - min) / 4));
    return [Math.floor(min / step) - 1, Math.ceil(max / step) + 1].map((steps) => rounded(steps * step, 15));
  });
  return [...ends.map(([min]) => min), ...ends.map(([, max]) => max)];
}

function noteOn({ cause, finding }: Flaw, flags: Flags, pass: Pass, outlier?: Outlier): string {
  const { axes, survey } = pass;
  const adaptive = 'sort with --adaptive instead';
  const naming = `if ${axes.join(', ')} are not the coordinates, name those with --columns`;
  const line = flags.adaptive
    ? ''
    : '; if the points do form a line, sort with --adaptive or --variant continuous';
  if (cause === 'outlier' && outlier) {
    const bounds = `give --bounds that leave it out, such as ${boundsWithout(pass, outlier)}`;
    return `${finding}: ${describeOutlier(pass, outlier)}, perhaps a no-data value; ${bounds}, or ${adaptive}`;
  }
  switch (cause) {
    case 'cluster':
      return `${finding}: they lie in a cluster, with many others far from it; ${adaptive}`;
    case 'large cells':
      return 2 * survey.outside > survey.count
        ? `${finding}: they are outside --bounds; check its units and the order of its axes, or leave it out`
        : `${finding}: the cells are too large; give more ${flags.bits ? '--bits' : '--key-bits'}${flags.bounds ? ' or tighter --bounds' : ''}, or ${adaptive}`;
    case 'ignored units':
      return `${finding}: the file's axes have unlike units, and --bits takes them as alike; give --key-bits instead`;
    case 'degrees': {
      const columns = (flags.columns ?? axes.map((name) => name.replace(/^column (\d+)$/, '$1'))).slice(0, 2);
      return `${finding}; if ${axes[0]} and ${axes[1]} are degrees, give --columns ${shellWord(columns.join())}${line}`;
    }
    case 'long axis': {
      const closer = flags.bits ? '--bits that are more alike' : '--bounds that fit the bulk of the points';
      if (isStretched(flags)) return `${finding}; give ${closer}`;
      const stretch = `if the axes have unrelated units, give --fit stretch${flags.adaptive ? ' in place of --adaptive' : ''}; `;
      return `${finding}; ${flags.cells || pass.units ? '' : stretch}${naming}${line}`;
    }
    default:
      return `${finding}; ${naming}`;
  }
}

/** After a whole pass. Without `keying`, the order is the adaptive one. */
export function judge(flags: Flags, pass: Pass, keying?: Keying): Verdict {
  const { count, invalid, bounds, sample } = pass.survey;
  const grid: Evidence['grid'] = flags.cells ? 'cells' : isStretched(flags) ? 'stretched' : 'cubes';
  const facts = { axes: pass.axes, count, invalid, bounds, sample: sample.points };
  const { flaw, outlier, jumps } = judgeOrder({ ...facts, keying, grid, metres: scalesFor(flags, pass) });
  if (flaw) return { notes: [noteOn(flaw, flags, pass, outlier)], advice: [], isUseless: true };
  const advice: string[] = [];
  // A path through the points is shorter than this many lengths of their body.
  if (outlier && !outlier.hasCompany && outlier.distance > count / 8) {
    advice.push(`outlier: ${describeOutlier(pass, outlier)}, which outweighs all other steps`);
  }
  if (jumps) {
    advice.push(
      'curve: the default one jumps about on points of this shape; --adaptive or --variant continuous does better',
    );
  }
  return { notes: [], advice, isUseless: false };
}
