// What the kernels of a sort share. docs/gpu.md says how they fit together. They declare keys and indices
// writable even to read them, which lets a caller keep all of these in one buffer.

// One step of a sort; `packStages` in src/gpu/passes/radix-sort.ts writes the same layout.
struct Stage {
  // The bits of a word that count: a pass's digit, or the prefix.
  shift: u32,
  mask: u32,
  // Indices are implied.
  isFirst: u32,
  // The word of an invalid point, in the first pass of a sort that has marks. Otherwise 0.
  markedWord: u32,
  // The work is on the long runs, not on all keys.
  inRuns: u32,
  // The bit of a key where the word starts or, for the finish, where the prefix does.
  keyBit: u32,
  // The prefix, in a key's top two words.
  prefix: vec2u,
  // For the gather: the last pass left the indices in the spare buffer.
  endsOnSpare: u32,
}

// The keys of one workgroup, which have one row of counts, and all the rows that are sorted with it.
struct Row {
  start: u32,
  end: u32,
  firstRow: u32,
  endRow: u32,
}

struct LongRuns {
  // For an indirect dispatch.
  workgroups: vec3u,
  rowCount: u32,
  rows: array<Row>,
}

@group(0) @binding(1) var<uniform> stage: Stage;

// What a word is sorted by. Words move as they came, so another order costs no pass of its own.
fn sortValue(word: u32) -> u32 {
  let ascending = select(word, ordered(word), FLOATS);
  let isNan = FLOATS & ((word & ~SIGN_BIT) > EXPONENT_BITS);
  return select(select(ascending, ~ascending, DESCENDING), 0xffffffffu, isNan);
}

fn digitOf(word: u32) -> u32 {
  return (sortValue(word) >> stage.shift) & stage.mask;
}

fn stepsTo(count: u32, size: u32) -> u32 {
  return (count + size - 1u) / size;
}

// The keys of a full row.
fn rowKeys() -> u32 {
  return TILE_SIZE * clamp(stepsTo(pointCount(), TILE_SIZE * ENOUGH_ROWS), 1u, MOST_TILES);
}

fn groupOf(id: vec3u, groups: vec3u) -> u32 {
  return id.y * groups.x + id.x;
}
