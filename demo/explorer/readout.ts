// The explorer's state in words, and as the code that gives it.
import { create, element } from '../common/dom.js';
import { counted } from '../common/numbers.js';
import type { Drawing } from './drawing.js';

const MOST_LISTED = 24;

const list = (values: readonly number[]): string => `[${values.join(', ')}]`;

function describeBox({ box, ranges }: Drawing): string {
  if (!box) return 'Drag a box, or hold Shift with the arrow keys, to see the runs of keys that cover it.';
  const [width, height] = box.max.map((high, axis) => high - box.min[axis] + 1);
  const extra = ranges.reduce((sum, [first, last]) => sum + last - first + 1, 0) - width * height;
  const outside = extra > 0 ? `, with ${counted(extra, 'key')} outside it` : '';
  return `A box of ${width} × ${height} cells in ${counted(ranges.length, 'range')}${outside}.`;
}

function listRanges({ ranges }: Drawing): void {
  const more = element('explorer-more');
  const isOpen = more.ariaExpanded === 'true';
  const items = (isOpen ? ranges : ranges.slice(0, MOST_LISTED)).map(([first, last]) =>
    create('li', {}, first === last ? `${first}` : `${first}–${last}`),
  );
  element('explorer-ranges').replaceChildren(...items);
  more.hidden = ranges.length <= MOST_LISTED;
  more.textContent = isOpen ? 'Show fewer' : `Show ${ranges.length - MOST_LISTED} more`;
}

export function showReadout(drawing: Drawing, maxRanges: number | undefined): void {
  const { curve, cursor, box } = drawing;
  const key = curve.index(cursor);
  const sides = curve.bits.map((bits) => 2 ** bits).join(' × ');
  element('explorer-caption').textContent =
    `${sides} cells · ${curve.bits.join(' + ')} = ${curve.keyBits} bits a key`;
  element('explorer-cell').textContent = cursor.join(', ');
  element('explorer-key').textContent = `${key}`;
  element<HTMLInputElement>('explorer-place').value = `${key}`;
  element('explorer-summary').textContent = describeBox(drawing);
  listRanges(drawing);

  const variant = curve.variant === 'hamilton' ? '' : `, variant: '${curve.variant}'`;
  const limit = maxRanges ? `,\n  { maxRanges: ${maxRanges} }` : '';
  element('explorer-code').textContent = [
    `const curve = createCurve({\n  bits: ${list(curve.bits)}${variant} });`,
    `curve.index(${list(cursor)}); // ${key}n`,
    ...(box ? [`curve.ranges(${list(box.min)}, ${list(box.max)}${limit});`] : []),
  ].join('\n');
}
