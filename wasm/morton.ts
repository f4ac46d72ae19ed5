import { bitsOf, cellPlane, dims, KEY_PLANES, levels, PLANE } from './state';

/** On planes, interleaving bits is only a matter of which plane goes where. */
export function morton(encodes: bool): void {
  let key = KEY_PLANES;
  for (let level = 0; level < levels; level++) {
    for (let axis = 0; axis < dims; axis++) {
      if (bitsOf(axis) <= level) continue;
      if (encodes) v128.store(key, v128.load(cellPlane(axis, level)));
      else v128.store(cellPlane(axis, level), v128.load(key));
      key += PLANE;
    }
  }
}
