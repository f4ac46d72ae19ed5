// Cleared to zero before a pass, so the first index is kept inverted, under a maximum.
struct Faults {
  count: atomic<u32>,
  invertedFirst: atomic<u32>,
}

@group(0) @binding(4) var<storage, read_write> faults: Faults;

fn reportFault(index: u32) {
  atomicAdd(&faults.count, 1u);
  atomicMax(&faults.invertedFirst, ~index);
}
