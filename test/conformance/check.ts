import fc from 'fast-check';
import { createCurve } from '../../src/index.js';

export function assert(condition, message) {
  if (!condition) throw new Error(message);
}

export const nameOf = ({ variant, dims, bits }) =>
  `${variant} ${new Set(bits).size === 1 ? `${dims} × ${bits[0]}` : `[${bits}]`}`;

export const equalCurve = (dims, bits, variant = 'hamilton') => createCurve({ dims, bits, variant });

/** Each run may compile a shader, so a failure is reported as it is found, without shrinking. */
export function forAll(numRuns, arbitraries, predicate) {
  return fc.assert(fc.asyncProperty(...arbitraries, predicate), {
    numRuns,
    endOnFailure: true,
    includeErrorInReport: true,
  });
}
