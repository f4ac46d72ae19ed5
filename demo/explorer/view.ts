import type { Curve } from 'hilbert-gpu';
import { drawOnDemand, fitCanvas } from '../common/canvas.js';
import { element } from '../common/dom.js';
import { clamp } from '../common/numbers.js';
import { ARROWS, Orbit } from '../common/orbit.js';
import type { View } from '../common/view.js';
import { type Box, type Drawing, drawCurve } from './drawing.js';
import { flatLayout, type Layout, sidesOf, solidLayout } from './layout.js';
import { showReadout } from './readout.js';
import { watchSettings } from './settings.js';

/** By the number of axes. */
const HINTS: Record<number, string> = {
  2: 'Click a cell or use the arrow keys. Drag for a box.',
  3: 'Click a cell. Drag or use the arrow keys to orbit.',
};
const FIRST_BOX = { min: [3, 5], max: [10, 9] };
/** A press that moves fewer pixels than this is a click, and no drag. */
const CLICK_SLACK = 5;

function boxBetween(one: number[], other: number[]): Box {
  return {
    min: one.map((value, axis) => Math.min(value, other[axis])),
    max: one.map((value, axis) => Math.max(value, other[axis])),
  };
}

export function createExplorerView(): View {
  const canvas = element<HTMLCanvasElement>('explorer-canvas');
  const limit = element<HTMLSelectElement>('explorer-limit');
  const place = element<HTMLInputElement>('explorer-place');
  const [more, reset] = ['explorer-more', 'explorer-reset'].map(element);
  let drawing: Drawing;
  /** The cursor follows a pointer that passes over, and then comes back to this cell. */
  let selected: number[];
  /** The corner from which a box is being drawn. */
  let anchor: number[] | undefined;
  let press: PointerEvent | undefined;

  function layout(): Layout {
    const { curve, cells } = drawing;
    const { clientWidth, clientHeight } = canvas;
    return curve.dims === 2
      ? flatLayout(curve, clientWidth, clientHeight)
      : solidLayout(curve, cells, clientWidth, clientHeight, orbit);
  }
  const cellAt = ({ offsetX, offsetY }: PointerEvent): number[] => layout().cellAt(offsetX, offsetY);
  const redraw = drawOnDemand(canvas, () => fitCanvas(canvas) && drawCurve(canvas, layout(), drawing));
  const orbit = new Orbit(canvas, reset, redraw);

  function update(change: Partial<Drawing> = {}): void {
    drawing = { ...drawing, ...change };
    const { curve, box } = drawing;
    const maxRanges = Number(limit.value) || undefined;
    drawing.ranges = box
      ? curve.ranges(box.min, box.max, { maxRanges }).map((range) => range.map(Number))
      : [];
    showReadout(drawing, maxRanges);
    redraw();
  }

  function hover(cursor: number[]): void {
    if (`${cursor}` !== `${drawing.cursor}`) update({ cursor });
  }

  /** With `corner`, it also draws the box from there. */
  function select(cell: number[], corner?: number[]): void {
    [selected, anchor] = [cell, corner];
    if (corner && `${cell}` !== `${drawing.cursor}`) update({ cursor: cell, box: boxBetween(corner, cell) });
    else hover(cell);
  }

  function showCurve(curve: Curve): void {
    const cells = [...curve.walk()];
    const isSameGrid = `${curve.bits}` === `${drawing?.curve.bits}`;
    if (curve.dims !== drawing?.curve.dims) orbit.startAt(0.42, 0.34);
    orbit.isEnabled = curve.dims === 3;
    reset.hidden = !orbit.isEnabled;
    element('explorer-box').hidden = orbit.isEnabled;
    element('explorer-hint').textContent = HINTS[curve.dims];
    place.max = `${cells.length - 1}`;
    anchor = undefined;
    if (!isSameGrid) selected = cells[0];
    update({ curve, cells, cursor: selected, ...(!isSameGrid && { box: undefined }) });
  }

  canvas.onpointerdown = (event) => {
    press = event;
    if (orbit.isEnabled) return;
    const cell = cellAt(event);
    update({ cursor: cell, box: undefined });
    select(cell, cell);
  };
  canvas.onpointermove = (event) => {
    if (!event.buttons) hover(cellAt(event));
    else if (anchor) select(cellAt(event), anchor);
  };
  canvas.onpointerup = (event) => {
    const isClick = press && Math.hypot(event.x - press.x, event.y - press.y) < CLICK_SLACK;
    select(isClick ? cellAt(event) : selected);
  };
  canvas.onpointerleave = () => hover(selected);
  canvas.onkeydown = (event) => {
    if (event.key === 'Escape') {
      anchor = undefined;
      update({ box: undefined });
    }
    const arrow = ARROWS[event.key];
    if (!arrow || orbit.isEnabled || event.altKey || event.metaKey) return;
    event.preventDefault();
    const { curve, cursor } = drawing;
    const next = sidesOf(curve).map((side, axis) => clamp(cursor[axis] + arrow[axis], 0, side - 1));
    select(next, event.shiftKey ? (anchor ?? cursor) : undefined);
  };
  place.oninput = () => select(drawing.cells[place.valueAsNumber]);
  limit.onchange = () => update();
  more.onclick = () => {
    more.ariaExpanded = `${more.ariaExpanded !== 'true'}`;
    update();
  };

  watchSettings((curve) => {
    const isFirst = !drawing;
    showCurve(curve);
    if (!isFirst || `${curve.bits}` !== '4,4') return;
    update({ box: FIRST_BOX });
    select(FIRST_BOX.max);
  });
  return { enter: redraw };
}
