// f32 positions to cells, bit for bit as `quantise32` in src/points/cells.ts. A limit stands between
// any two roundings: it stops overflow, and being on the bits it stops a compiler from fusing or reordering.
// All that rounds goes through `difference` and `product`, from a file of rounding/.

alias Input = Cell;

const FAR_ABOVE_ANY_ORIGIN = 0x1p100f;
const FAR_ABOVE_ANY_SPAN = 0x1p42f;
const LARGEST_F32_IN_U32 = 4294967040.0f;

// Read once a thread, not once a point.
var<private> axes: array<Axis, DIMS>;
var<private> extreme: bool;

fn startThread() {
  extreme = params.extreme != 0u;
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    axes[axis] = params.axes[axis];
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
  var position: array<f32, DIMS>;
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    position[axis] = bitcast<f32>(point[axis]);
  }
  if (!ORDINARY && extreme) {
    for (var axis = 0u; axis < DIMS; axis++) { // unroll
      position[axis] = timesPowerOfTwo(point[axis], axes[axis].exponent);
    }
  }
  var cell: Cell;
  for (var axis = 0u; axis < DIMS; axis++) { // unroll
    const top = 0xffffffffu >> (32u - BITS[axis]);
    let grid = axes[axis];
    let rough = atMost(difference(position[axis], grid.high), FAR_ABOVE_ANY_ORIGIN);
    let scaled = product(fromZeroTo(difference(rough, grid.low), FAR_ABOVE_ANY_SPAN), grid.scale);
    if (BITS[axis] <= 23u) {
      // The sum is exact and has the cell in its low bits. A conversion would be given range checks.
      cell[axis] = bitcast<u32>(floor(atMost(scaled, f32(top))) + 0x1p23f) & top;
    } else {
      // An f32 may not hold `top`.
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
