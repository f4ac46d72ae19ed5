import { checkChoice, show } from '../base/checks.js';
import { type CurveShape, curveId, isCompact } from './shape.js';

/**
 * How a GPU computes keys: a level at a time (`'loop'`), several levels a look-up (`'table'`), or all levels at once
 * (`'circuit'`). All give the same keys. Every curve has the loop; to ask for a kernel that it lacks is a `RangeError`.
 */
export type Kernel = 'loop' | 'table' | 'circuit';
export type Direction = 'encode' | 'decode';

/** The state table grows as dims × 2^(dims - 1), and as dims! × 2^dims for Skilling's curve. */
export function hasTable({ dims, variant }: CurveShape): boolean {
  return dims >= 2 && dims <= (variant === 'skilling' ? 3 : 4);
}

function hasCircuit(curve: CurveShape, direction: Direction): boolean {
  const { dims, variant } = curve;
  if (isCompact(curve)) return false;
  if (variant === 'morton') return dims >= 2 && dims <= 4;
  return dims === 2 || ([3, 4, 8].includes(dims) && direction === 'decode' && variant !== 'skilling');
}

/** The kernels that a curve has, the default first. */
export function kernelsOf(curve: CurveShape, direction: Direction): Kernel[] {
  const kernels: Kernel[] = [];
  if (hasCircuit(curve, direction)) kernels.push('circuit');
  if (hasTable(curve)) kernels.push('table');
  return [...kernels, 'loop'];
}

export function checkKernel(curve: CurveShape, direction: Direction, value: unknown): Kernel | 'auto' {
  const kernel = checkChoice('kernel', value, ['auto', 'loop', 'table', 'circuit'] as const);
  if (kernel === 'auto') return kernel;
  const kernels = kernelsOf(curve, direction);
  if (kernels.includes(kernel)) return kernel;
  throw new RangeError(
    `${curveId(curve)} has no '${kernel}' kernel to ${direction}; it has ${kernels.map(show).join(', ')}`,
  );
}
