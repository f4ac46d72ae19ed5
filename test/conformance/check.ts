import fc from 'fast-check';
import { createCurve } from '../../src/index.js';

export function assert(condition, message) {
  if (!condition) throw new Error(message);
}

export const gridOf = ({ dims, bits }) => (new Set(bits).size === 1 ? `${dims} × ${bits[0]}` : `[${bits}]`);
export const nameOf = (curve) => `${curve.variant} ${gridOf(curve)}`;

export const equalCurve = (dims, bits, variant = 'hamilton') => createCurve({ dims, bits, variant });

/** Compiling is most of these tests' time. Dawn on llvmpipe takes the longest lists whole, and the others a share. */
export const takesShare = (engine) =>
  /swiftshader/i.test(engine.info.description) || globalThis.navigator?.gpu !== undefined;

/** All of `list`, or for a host that takes a share every `step`-th item, counted from `start`. */
export function shareOf(engine, list, step, start = 0) {
  if (!takesShare(engine)) return list;
  const period = Math.min(step, list.length);
  return list.filter((_, i) => i % period === start % period);
}

/** Each run may compile a shader, so a failure is reported as it is found, without shrinking. */
export function forAll(numRuns, arbitraries, predicate) {
  return fc.assert(fc.asyncProperty(...arbitraries, predicate), {
    numRuns,
    // Other hosts have no setup file to set it.
    seed: 20261221,
    endOnFailure: true,
    includeErrorInReport: true,
  });
}
