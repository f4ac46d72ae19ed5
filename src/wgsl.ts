// `hilbert-gpu/wgsl`: a curve as WGSL functions, for a user's own shader.
import cellIndex from '../shaders/curve/cell-index.wgsl?raw';
import exported from '../shaders/curve/exported.wgsl?raw';
import { checkObject } from './base/checks.js';
import { warnOfTypos } from './base/options.js';
import { type Curve, checkCurve } from './curve/curve.js';
import { assemble, checkPrefix, withPrefix } from './gpu/code/assemble.js';
import { unboundCurveCode } from './gpu/code/curve-code.js';

/** For `curveWgsl`. */
export interface WgslOptions {
  /** Starts every name that the code declares, so that several curves can share a module. Default `'hilbert_'`. */
  prefix?: string;
}

/** Inside, one word is an array of one, so that the kernels can index it; outside it is a `u32`. */
function publicType(type: string, words: number): string {
  // Not the alias's constructor: naga would define one HLSL function for it and for its like, which DXC refuses.
  const [outer, unwrap, wrap] = words === 1 ? ['u32', 'value[0]', 'array(value)'] : [type, 'value', 'value'];
  return `alias Public${type} = ${outer};
fn toPublic${type}(value: ${type}) -> ${outer} { return ${unwrap}; }
fn fromPublic${type}(value: ${outer}) -> ${type} { return ${wrap}; }`;
}

/**
 * A curve as WGSL, to put in front of your own shader. It has no bindings, and declares these after the prefix:
 *
 * - `encode(cell) -> key`
 * - `decode(key) -> cell`
 * - `cellIndex(key, level: u32) -> u32`, the key's entry in a sorter's cell table of that level
 *
 * A cell has one word an axis, and a key `curve.keyWords`, least significant first. One word is a `u32`,
 * two to four are a vector, and more are an array. Bits past an axis's or a key's width are ignored.
 *
 * @throws TypeError if `curve` is no curve.
 * @throws RangeError if `prefix` cannot start a WGSL name.
 */
export function curveWgsl(curve: Curve, options: WgslOptions = {}): string {
  checkCurve(curve);
  checkObject(options, "options must be an object such as { prefix: 'hilbert_' }");
  warnOfTypos('curveWgsl', options, ['prefix']);
  const prefix = checkPrefix(options.prefix, 'hilbert_');
  const { header, files } = unboundCurveCode(curve);
  const types = [publicType('Cell', curve.dims), publicType('Key', curve.keyWords)];
  return withPrefix(prefix, assemble(header, ...files, cellIndex, ...types, exported));
}
