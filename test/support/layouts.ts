/** Packed points laid out anew. The gaps hold values that no point may have, and the last point has none. */
export function strided(points, dims, { stride = dims, offset = 0 }) {
  const count = points.length / dims;
  const array = new points.constructor(offset + (count - 1) * stride + dims);
  array.fill(points.constructor.name.startsWith('Float') ? NaN : -1);
  for (let i = 0; i < count; i++) array.set(points.subarray(i * dims, (i + 1) * dims), offset + i * stride);
  return array;
}

export function columnsOf(points, dims) {
  return { columns: Array.from({ length: dims }, (_, axis) => points.filter((_, i) => i % dims === axis)) };
}
