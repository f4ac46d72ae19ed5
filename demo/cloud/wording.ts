// What the readers and the judgement of an order have to say, in terms of the page's controls.
import type { Flaw } from '../../src/measure/verdict/evidence.js';
import type { Outlier } from '../../src/measure/verdict/outlier.js';
import { counted } from '../common/numbers.js';

/** Whether a reader's error says that a choice of columns would help. */
export const asksForColumns = (message: string): boolean => message.includes('`columns` option');

/** The readers speak of their options. The page has a field for one, and leaves the others to the command. */
export function inPageWords(message: string): string {
  return message
    .replace(/give the `columns` option/g, 'fill in Columns')
    .replace(/with the `columns` option/g, 'in Columns')
    .replace(/the `columns` option/g, 'the Columns field')
    .replace(/the `(\w+)[^`]*` option/g, "the hilbert-gpu command's --$1");
}

export function describeFlaw({ cause, finding }: Flaw, axes: readonly string[]): string {
  const naming = `if ${axes.join(', ')} are not the coordinates, name those in Columns`;
  const firstTwo = axes.slice(0, 2).map((name) => name.replace(/^column (\d+)$/, '$1'));
  switch (cause) {
    case 'columns':
      return `${finding}; ${naming}`;
    case 'degrees':
      return `${finding}; if ${axes[0]} and ${axes[1]} are degrees, type ${firstTwo} in Columns`;
    case 'long axis':
      return `${finding}; if the axes have unrelated units, tick "Stretch the axes"; ${naming}`;
    default:
      return `in Morton and Hilbert order, ${finding}; choose Adaptive instead`;
  }
}

/** `first` is the index of a point that has the outlier's value, and `far` counts all that lie as far off. */
export function describeOutlier(
  { value, end, hasCompany }: Outlier,
  axes: readonly string[],
  first: number,
  far: number,
): string {
  if (hasCompany) return `${counted(far, 'point')} lie far from the rest; they are sorted, but not drawn`;
  const shown = Number.isSafeInteger(value) ? value : Number(value.toPrecision(7));
  const finding = `${axes[end % axes.length]} is ${shown} at point ${first + 1}, far from the rest`;
  return `${finding}, perhaps a no-data value; ${counted(far, 'such point')} will come last, and not be drawn`;
}
