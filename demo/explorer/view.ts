import { createCurve, type Variant } from 'hilbert-gpu';
import { drawOnDemand, fitCanvas } from '../common/canvas.js';
import { chosen, element } from '../common/dom.js';
import { clamp } from '../common/numbers.js';
import { ARROWS, Orbit } from '../common/orbit.js';
import type { View } from '../common/view.js';
import { type Box, type Drawing, drawCurve } from './drawing.js';
import { flatLayout, type Layout, sidesOf, solidLayout } from './layout.js';
import { showReadout } from './readout.js';

/** By the number of axes. Past `maxBits`, cells are too small to tell apart. */
const MODES: Record<string, { bits: number; maxBits: number; hint: string }> = {
  2: { bits: 4, maxBits: 6, hint: 'Point or use the arrow keys for a key. Drag for a box.' },
  3: { bits: 2, maxBits: 4, hint: 'Point for a key. Drag or use the arrow keys to orbit.' },
};

function boxBetween(one: number[], other: number[]): Box {
  return {
    min: one.map((value, axis) => Math.min(value, other[axis])),
    max: one.map((value, axis) => Math.max(value, other[axis])),
  };
}

export function createExplorerView(): View {
  const canvas = element<HTMLCanvasElement>('explorer-canvas');
  const [variant, limit] = ['explorer-variant', 'explorer-limit'].map(element<HTMLSelectElement>);
  const [place, ...sliders] = ['explorer-place', 'bits-x', 'bits-y', 'bits-z'].map(element<HTMLInputElement>);
  const dims = element('explorer-dims');
  let drawing: Drawing;
  /** The corner from which a box is being drawn. */
  let anchor: number[] | undefined;

  function layout(): Layout {
    const { curve, cells } = drawing;
    const { clientWidth, clientHeight } = canvas;
    return curve.dims === 2
      ? flatLayout(curve, clientWidth, clientHeight)
      : solidLayout(curve, cells, clientWidth, clientHeight, orbit);
  }
  const redraw = drawOnDemand(canvas, () => fitCanvas(canvas) && drawCurve(canvas, layout(), drawing));
  const orbit = new Orbit(canvas, redraw);

  function update(change: Partial<Drawing>): void {
    drawing = { ...drawing, ...change };
    const { curve, box } = drawing;
    const maxRanges = Number(limit.value) || undefined;
    drawing.ranges = box
      ? curve.ranges(box.min, box.max, { maxRanges }).map((range) => range.map(Number))
      : [];
    showReadout(drawing, maxRanges);
    redraw();
  }

  function moveTo(cursor: number[]): void {
    if (`${cursor}` !== `${drawing.cursor}`)
      update({ cursor, ...(anchor && { box: boxBetween(anchor, cursor) }) });
  }

  function rebuild(moved = sliders[0]): void {
    if (variant.value === 'skilling') for (const slider of sliders) slider.value = moved.value;
    const bits = sliders.slice(0, Number(chosen(dims))).map((slider) => slider.valueAsNumber);
    const curve = createCurve({ bits, variant: variant.value as Variant });
    const cells = [...curve.walk()];
    for (const slider of sliders) element(`${slider.id}-value`).textContent = slider.value;
    const isSameGrid = `${bits}` === `${drawing?.curve.bits}`;
    place.max = `${cells.length - 1}`;
    anchor = undefined;
    update({ curve, cells, ...(!isSameGrid && { cursor: cells[0], box: undefined }) });
  }

  function changeDims(): void {
    const { bits, maxBits, hint } = MODES[chosen(dims)];
    for (const slider of sliders) Object.assign(slider, { max: maxBits, value: bits });
    orbit.isEnabled = chosen(dims) === '3';
    orbit.reset(0.42, 0.34);
    element('bits-z-field').hidden = !orbit.isEnabled;
    element('explorer-box').hidden = orbit.isEnabled;
    element('explorer-hint').textContent = hint;
    rebuild();
  }

  canvas.onpointerdown = ({ offsetX, offsetY }) => {
    const cursor = layout().cellAt(offsetX, offsetY);
    anchor = orbit.isEnabled ? undefined : cursor;
    update({ cursor, box: undefined });
  };
  canvas.onpointermove = ({ offsetX, offsetY, buttons }) => {
    if (!buttons) anchor = undefined;
    if (!buttons || anchor) moveTo(layout().cellAt(offsetX, offsetY));
  };
  canvas.onpointerup = () => {
    anchor = undefined;
  };
  canvas.onkeydown = (event) => {
    if (event.key === 'Escape') update({ box: undefined });
    const arrow = ARROWS[event.key];
    if (!arrow || orbit.isEnabled || event.altKey || event.metaKey) return;
    event.preventDefault();
    anchor = event.shiftKey ? (anchor ?? drawing.cursor) : undefined;
    moveTo(
      sidesOf(drawing.curve).map((side, axis) => clamp(drawing.cursor[axis] + arrow[axis], 0, side - 1)),
    );
  };
  for (const slider of sliders) slider.oninput = () => rebuild(slider);
  place.oninput = () => update({ cursor: drawing.cells[place.valueAsNumber] });
  variant.onchange = () => rebuild();
  limit.onchange = () => update({});
  dims.onchange = changeDims;

  changeDims();
  update({ cursor: [10, 9], box: { min: [3, 5], max: [10, 9] } });
  return { enter: redraw };
}
