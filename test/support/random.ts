/** A seeded source of unsigned 32-bit words. */
export function randomWords(seed) {
  let counter = seed >>> 0;
  return () => {
    counter = (counter + 0x9e3779b9) >>> 0;
    let word = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
    word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
    return (word ^ (word >>> 16)) >>> 0;
  };
}

/** Interleaved cells, uniform over the curve's grid. */
export function randomCells(curve, count, seed = 1) {
  const next = randomWords(seed);
  const cells = new Uint32Array(count * curve.dims);
  for (let i = 0; i < cells.length; i++) cells[i] = next() >>> (32 - curve.bits[i % curve.dims]);
  return cells;
}

/** `length` positions, uniform in [min, max). */
export function randomPositions(ArrayType, length, seed = 1, min = 0, max = 1) {
  const next = randomWords(seed);
  const positions = new ArrayType(length);
  for (let i = 0; i < length; i++) {
    const share = next() / 2 ** 32;
    positions[i] = min * (1 - share) + max * share;
  }
  return positions;
}
