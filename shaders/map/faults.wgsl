// Cleared to zero before a pass, so the first index is kept inverted, under a maximum.
struct Faults {
  count: atomic<u32>,
  invertedFirst: atomic<u32>,
}

@group(0) @binding(3) var<storage, read_write> faults: Faults;

fn reportFaults(first: u32, count: u32) {
  atomicAdd(&faults.count, count);
  atomicMax(&faults.invertedFirst, ~first);
}
