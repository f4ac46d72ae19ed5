// The controls that choose the curve.
import { type Curve, createCurve, type Variant } from 'hilbert-gpu';
import { chosen, element } from '../common/dom.js';

/** By the number of axes. Past `most`, cells are too small to tell apart. */
const BITS: Record<string, { first: number; most: number }> = {
  2: { first: 4, most: 6 },
  3: { first: 2, most: 4 },
};

/** Calls `onCurve` on each change, and at once: a browser may have restored the controls to any state. */
export function watchSettings(onCurve: (curve: Curve) => void): void {
  const variant = element<HTMLSelectElement>('explorer-variant');
  const sliders = ['bits-x', 'bits-y', 'bits-z'].map(element<HTMLInputElement>);
  const dims = element('explorer-dims');
  /** As the visitor set them. Skilling's curve needs equal bits, so the sliders may show others for a while. */
  const wanted = sliders.map((slider) => slider.valueAsNumber);

  function apply(): void {
    for (const [axis, slider] of sliders.entries()) {
      slider.max = `${BITS[chosen(dims)].most}`;
      slider.valueAsNumber = wanted[variant.value === 'skilling' ? 0 : axis];
      element(`${slider.id}-value`).textContent = slider.value;
    }
    const bits = sliders.slice(0, Number(chosen(dims))).map((slider) => slider.valueAsNumber);
    element('bits-z-field').hidden = bits.length < 3;
    onCurve(createCurve({ bits, variant: variant.value as Variant }));
  }

  for (const [axis, slider] of sliders.entries()) {
    slider.oninput = () => {
      if (variant.value === 'skilling') wanted.fill(slider.valueAsNumber);
      else wanted[axis] = slider.valueAsNumber;
      apply();
    };
  }
  variant.onchange = apply;
  dims.onchange = () => {
    wanted.fill(BITS[chosen(dims)].first);
    apply();
  };
  apply();
}
