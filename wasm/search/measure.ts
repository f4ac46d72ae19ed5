// The exact squared distances of the candidates.
import { CANDIDATES, KEYS, SUMS } from './memory';
import { addSquare } from './scan';
import { addressOf, dims } from './tree';

/** TINY_SUM of src/search/query.ts, 2^-900. */
const TINY_SUM: f64 = reinterpret<f64>(u64(1023 - 900) << 52);

function loadPair<T>(first: usize, second: usize): v128 {
  const pair = v128.load_lane<T>(second, v128.load_zero<T>(first), 1);
  return sizeof<T>() === 4 ? f64x2.promote_low_f32x4(pair) : pair;
}

/** Fills SUMS and KEYS for the candidates, summing as src/search/query.ts does. False if a sum has underflowed. */
export function measure<T>(query: usize, count: i32): bool {
  const stride = dims * sizeof<T>();
  const zero = i32x4.splat(0);
  let lost = zero;
  v128.store(4 * count, v128.load_splat<u32>(CANDIDATES), CANDIDATES);
  for (let i: usize = 0; i < usize(4 * count); i += 16) {
    const a = inline.always(addressOf<T>(load<usize>(i, CANDIDATES)));
    const b = inline.always(addressOf<T>(load<usize>(i, CANDIDATES + 4)));
    const c = inline.always(addressOf<T>(load<usize>(i, CANDIDATES + 8)));
    const d = inline.always(addressOf<T>(load<usize>(i, CANDIDATES + 12)));
    let first = zero;
    let second = zero;
    let firstDiffers = zero;
    let secondDiffers = zero;
    let axis: usize = 0;
    do {
      const value = f64x2.splat(f64(load<T>(query + axis)));
      const firstPair = loadPair<T>(a + 16 * axis, b + 16 * axis);
      const secondPair = loadPair<T>(c + 16 * axis, d + 16 * axis);
      first = addSquare<f64>(first, firstPair, value);
      second = addSquare<f64>(second, secondPair, value);
      if (sizeof<T>() === 8) {
        firstDiffers = v128.or(firstDiffers, f64x2.ne(firstPair, value));
        secondDiffers = v128.or(secondDiffers, f64x2.ne(secondPair, value));
      }
      axis += sizeof<T>();
    } while (axis < stride);
    if (sizeof<T>() === 8) {
      lost = v128.or(lost, v128.and(firstDiffers, f64x2.lt(first, f64x2.splat(TINY_SUM))));
      lost = v128.or(lost, v128.and(secondDiffers, f64x2.lt(second, f64x2.splat(TINY_SUM))));
    }
    v128.store(2 * i, first, SUMS);
    v128.store(2 * i, second, SUMS + 16);
    v128.store(i, v128.shuffle<u32>(first, second, 1, 3, 5, 7), KEYS);
  }
  return !v128.any_true(lost);
}
