// What the batch calls should return, worked out with the BigInt reference alone.

export function packKeys(curve, keys) {
  const words = new Uint32Array(keys.length * curve.keyWords);
  keys.forEach((key, i) => {
    for (let word = 0; word < curve.keyWords; word++) {
      words[i * curve.keyWords + word] = Number(BigInt.asUintN(32, key >> BigInt(32 * word)));
    }
  });
  return words;
}

export function referenceKeys(curve, cells) {
  return Array.from({ length: cells.length / curve.dims }, (_, i) =>
    curve.index(cells.subarray(i * curve.dims, (i + 1) * curve.dims)),
  );
}

export function expectedKeys(curve, cells) {
  return packKeys(curve, referenceKeys(curve, cells));
}

export function expectedSort(curve, cells) {
  const keys = referenceKeys(curve, cells);
  const order = keys.map((_, i) => i).sort((a, b) => Number(keys[a] - keys[b]));
  return {
    order: Uint32Array.from(order),
    keys: packKeys(
      curve,
      order.map((i) => keys[i]),
    ),
  };
}

/** Every cell of a small grid, interleaved. */
export function allCells(curve) {
  const cells = new Uint32Array(2 ** curve.keyBits * curve.dims);
  for (let i = 0, at = 0; at < cells.length; i++) {
    let rest = i;
    for (const bits of curve.bits) {
      cells[at++] = rest % 2 ** bits;
      rest >>>= bits;
    }
  }
  return cells;
}

/** Throws at the first difference: much quicker than a deep comparison, and it runs in any host. */
export function assertSame(actual, expected, what = 'array') {
  if (actual.length !== expected.length) {
    throw new Error(`${what}: length is ${actual.length}, expected ${expected.length}`);
  }
  for (let i = 0; i < expected.length; i++) {
    if (actual[i] !== expected[i]) throw new Error(`${what}[${i}] is ${actual[i]}, expected ${expected[i]}`);
  }
}
