/** Rolling ground, 0 to 70 units high. */
function groundAt(x: number, y: number): number {
  const hills = Math.sin(x / 170 + 1) * Math.cos(y / 210 - 0.5) + 0.45 * Math.sin(x / 61 + y / 83);
  return 35 + 22 * hills + 3 * Math.sin(x / 17) * Math.sin(y / 23);
}

/** A number in [0, 1) that depends on `seed` alone. */
function noise(seed: number): number {
  let word = Math.imul(seed ^ (seed >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return ((word ^ (word >>> 16)) >>> 0) / 2 ** 32;
}

/** Flat roofs on some of the plots in the low ground, and trees on the hills. */
function heightAt(x: number, y: number, seed: number): number {
  const [column, row] = [Math.floor(x / 40), Math.floor(y / 40)];
  const plot = noise(1 + column + 64 * row);
  const plotGround = groundAt(40 * column + 20, 40 * row + 20);
  const isRoof =
    plotGround < 28 && plot > 0.45 && Math.abs((x % 40) - 20) < 13 && Math.abs((y % 40) - 20) < 11;
  if (isRoof) return plotGround + 40 * plot - 8;
  const ground = groundAt(x, y);
  const crown = Math.sin(x / 4.5 + 9 * plot) * Math.sin(y / 4.5);
  return ground + (ground > 45 && crown > 0.3 ? 18 * crown * Math.sqrt(noise(seed)) : 0);
}

/**
 * An airborne scan of about 1000 × 1000 × 100 units, as packed xyz, the same on every call. The points come
 * as a scanner delivers them: strip by strip, and in a strip sweep by sweep.
 */
export function generateScan(count: number): Float32Array<ArrayBuffer> {
  const strips = 4;
  const perStrip = Math.ceil(count / strips);
  const perSweep = Math.ceil(Math.sqrt(count) / strips);
  const positions = new Float32Array(3 * count);
  for (let i = 0; i < count; i++) {
    const strip = Math.floor(i / perStrip);
    const along = ((i % perStrip) + perSweep * noise(3 * i + 1)) / (perStrip + perSweep);
    const x = (1000 * (strip + ((i % perSweep) + noise(3 * i + 2)) / perSweep)) / strips;
    const y = 1000 * (strip % 2 ? 1 - along : along);
    positions[3 * i] = x;
    positions[3 * i + 1] = y;
    positions[3 * i + 2] = heightAt(x, y, 3 * i);
  }
  return positions;
}
