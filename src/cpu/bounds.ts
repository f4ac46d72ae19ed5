import type { Bounds } from '../curve/box.js';
import { plainBounds } from '../points/bounds.js';
import type { PointView } from '../points/layout.js';

/** The bounds of the points whose coordinates are all finite, or zeros if there is none. */
export function findBounds(view: PointView): Bounds {
  return plainBounds(view);
}
