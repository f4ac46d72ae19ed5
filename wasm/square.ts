// Cells to keys in 2D on equal widths. It has so few gates a level that their latency and the trips to memory
// would count, so it goes from cell planes straight to the key's bytes, four levels at a time.
import { xor3 } from './lanes';
import { storeTransposed } from './planes';
import { CELL_PLANES, KEY_PLANES, levels, PLANE, Variant, WORD_PLANES } from './state';

const X: usize = CELL_PLANES;
const Y: usize = CELL_PLANES + WORD_PLANES;

// The state of `unrolled2`, but with `mirror = entry ^ (upright & low)`, which is all that sets a digit's high
// bit apart from x. Given where `low` changes from the level above, each update then waits for two gates only.
function nextMirror(mirror: v128, upright: v128, changes: v128): v128 {
  return v128.xor(mirror, v128.and(upright, changes));
}

function nextUpright(mirror: v128, upright: v128, changes: v128, y: v128): v128 {
  return xor3(v128.not(y), mirror, v128.andnot(upright, changes));
}

/** Fills the key's runs of bytes. The cell planes must be 0 from `levels` up to a multiple of 4. */
export function encodeSquare(variant: Variant): void {
  // Each of those empty levels swaps the axes.
  let upright = i32x4.splat(-(i32(variant === Variant.Composable) ^ (levels & 1)));
  let mirror0 = i32x4.splat(0);
  let low0 = mirror0;
  let at = i32(PLANE) * ((levels - 1) & ~3);
  do {
    const x3 = v128.load(at, X + 3 * PLANE);
    const y3 = v128.load(at, Y + 3 * PLANE);
    const low3 = v128.xor(x3, y3);
    const mirror3 = nextMirror(mirror0, upright, v128.xor(low0, low3));
    upright = nextUpright(mirror0, upright, v128.xor(low0, low3), y3);

    const x2 = v128.load(at, X + 2 * PLANE);
    const y2 = v128.load(at, Y + 2 * PLANE);
    const low2 = v128.xor(x2, y2);
    const mirror2 = nextMirror(mirror3, upright, v128.xor(low3, low2));
    upright = nextUpright(mirror3, upright, v128.xor(low3, low2), y2);

    const x1 = v128.load(at, X + PLANE);
    const y1 = v128.load(at, Y + PLANE);
    const low1 = v128.xor(x1, y1);
    const mirror1 = nextMirror(mirror2, upright, v128.xor(low2, low1));
    upright = nextUpright(mirror2, upright, v128.xor(low2, low1), y1);

    const x0 = v128.load(at, X);
    const y0 = v128.load(at, Y);
    low0 = v128.xor(x0, y0);
    mirror0 = nextMirror(mirror1, upright, v128.xor(low1, low0));
    upright = nextUpright(mirror1, upright, v128.xor(low1, low0), y0);

    const high0 = v128.xor(x0, mirror0);
    const high1 = v128.xor(x1, mirror1);
    const high2 = v128.xor(x2, mirror2);
    const high3 = v128.xor(x3, mirror3);
    inline.always(storeTransposed(KEY_PLANES + 2 * at, low0, high0, low1, high1, low2, high2, low3, high3));
    at -= 4 * i32(PLANE);
  } while (at >= 0);
}
