// The options that the batch calls take, to tell a typo from a property of the program's own.
import { warnOfTypos } from '../base/options.js';

/** Names from other libraries; and properties of a value, such as bounds, passed in place of the options. */
export const MEANT: Readonly<Record<string, string>> = {
  aborted: 'signal',
  abortSignal: 'signal',
  bbox: 'bounds',
  box: 'bounds',
  byteOffset: 'offset',
  byteStride: 'stride',
  dimensions: 'dims',
  min: 'bounds',
  order: 'out',
  output: 'out',
  progress: 'onProgress',
};

const OF_KEYS = ['out', 'kernel', 'signal', 'onProgress'];

export function warnOfKeyTypos(call: string, options: object): void {
  warnOfTypos(call, options, OF_KEYS, MEANT);
}

export function warnOfPointTypos(call: string, options: object): void {
  warnOfTypos(call, options, ['bounds', 'fit', 'invalid', 'stride', 'offset', ...OF_KEYS], MEANT);
}
