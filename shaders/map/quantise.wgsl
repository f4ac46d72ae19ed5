// f32 positions to cells, bit for bit as `quantise32` in src/points/cells.ts. A limit stands between
// any two roundings: it stops overflow, and being on the bits it stops a compiler from fusing or reordering.
// All that rounds goes through `difference` and `product`, from a file of rounding/.

alias Input = Cell;

const FAR_ABOVE_ANY_ORIGIN = 0x1p100f;
const FAR_ABOVE_ANY_SPAN = 0x1p42f;
const LARGEST_F32_IN_U32 = 4294967040.0f;

// Brings positions in a huge or tiny box to ordinary sizes. One branch for all of a thread's points leaves the
// rest as straight code, in which a compiler overlaps their loads.
fn prepare(points: ptr<function, array<Input, RECORDS>>) {
  if (!ORDINARY && params.extreme != 0u) {
    for (var record = 0u; record < RECORDS; record++) { // unroll
      for (var axis = 0u; axis < DIMS; axis++) { // unroll
        let bits = (*points)[record][axis];
        let zoomed = bitcast<u32>(timesPowerOfTwo(bits, params.axes[axis].exponent));
        (*points)[record][axis] = select(bits, zoomed, isFiniteBits(bits));
      }
    }
  }
}

// Floats that are not negative order as their bits do, and the bits of the others are negative integers.
fn atMost(value: f32, limit: f32) -> f32 {
  return bitcast<f32>(min(bitcast<i32>(value), bitcast<i32>(limit)));
}

fn fromZeroTo(value: f32, limit: f32) -> f32 {
  return bitcast<f32>(clamp(bitcast<i32>(value), 0, bitcast<i32>(limit)));
}

fn cellOf(point: Input) -> Cell {
  var cell: Cell;
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    const top = 0xffffffffu >> (32u - BITS[axis]);
    let grid = params.axes[axis];
    let rough = atMost(difference(bitcast<f32>(point[axis]), grid.high), FAR_ABOVE_ANY_ORIGIN);
    let scaled = product(fromZeroTo(difference(rough, grid.low), FAR_ABOVE_ANY_SPAN), grid.scale);
    if (BITS[axis] <= 24u) {
      cell[axis] = u32(atMost(scaled, f32(top)));
    } else {
      // An f32 cannot hold `top`.
      cell[axis] = select(u32(atMost(scaled, LARGEST_F32_IN_U32)), top, scaled >= f32(top / 2u + 1u) * 2.0);
    }
  }
  return cell;
}

fn isInvalid(point: Input) -> bool {
  var finite = true;
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    finite &= isFiniteBits(point[axis]);
  }
  return !finite;
}
