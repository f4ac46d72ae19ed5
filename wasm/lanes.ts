// Vectors from and to values that lie `stride` bytes apart.

export function gatherWords(at: usize, stride: usize): v128 {
  const two = v128.load_lane<u32>(at + stride, v128.load_zero<u32>(at), 1);
  return v128.load_lane<u32>(at + 3 * stride, v128.load_lane<u32>(at + 2 * stride, two, 2), 3);
}

export function scatterWords(at: usize, stride: usize, words: v128): void {
  v128.store_lane<u32>(at, words, 0);
  v128.store_lane<u32>(at + stride, words, 1);
  v128.store_lane<u32>(at + 2 * stride, words, 2);
  v128.store_lane<u32>(at + 3 * stride, words, 3);
}

export function evenWords(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 0, 2, 4, 6);
}

export function oddWords(a: v128, b: v128): v128 {
  return v128.shuffle<u32>(a, b, 1, 3, 5, 7);
}

/** `gatherWords`, with short cuts. */
export function loadWords(at: usize, stride: usize): v128 {
  if (stride === 4) return v128.load(at);
  if (stride === 8) return evenWords(v128.load(at), v128.load(at, 16));
  return gatherWords(at, stride);
}

export function loadDoubles(at: usize, stride: usize): v128 {
  return v128.load_lane<u64>(at + stride, v128.load_zero<u64>(at), 1);
}

export function xor3(a: v128, b: v128, c: v128): v128 {
  return v128.xor(v128.xor(a, b), c);
}
