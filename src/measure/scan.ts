const SIDE = 1000;
const WATER = 6;
/** The ground is worked out at this spacing, and is linear in between. */
const SPACING = 4;
const NODES = SIDE / SPACING + 2;
/** A lot holds one house or up to four trees. */
const LOT = 36;

/** A number in [0, 1) that depends on `seed` alone. */
function noise(seed: number): number {
  let word = Math.imul(seed ^ (seed >>> 16), 0x85ebca6b);
  word = Math.imul(word ^ (word >>> 13), 0xc2b2ae35);
  return ((word ^ (word >>> 16)) >>> 0) / 2 ** 32;
}

function ramp(value: number, from: number, to: number): number {
  const share = Math.min(1, Math.max(0, (value - from) / (to - from)));
  return share * share * (3 - 2 * share);
}

/** A river in a flat valley, between hills up to 90 units high. */
function landAt(x: number, y: number): number {
  const fromRiver = Math.abs(y - 230 - 0.4 * x - 85 * Math.sin(x / 115));
  const hills = Math.sin(x / 105 + 1) * Math.cos(y / 130) + 0.5 * Math.sin(x / 47 + y / 61);
  const ridges = Math.abs(Math.sin(x / 43 - y / 57 + 2 * Math.sin(y / 90)));
  return WATER * ramp(fromRiver, 20, 34) + ramp(fromRiver, 110, 340) * (56 + 18 * hills - 9 * ridges);
}

function groundAt(land: Float32Array, x: number, y: number): number {
  const column = Math.floor(x / SPACING);
  const row = Math.floor(y / SPACING);
  const across = x / SPACING - column;
  const at = column + NODES * row;
  const near = land[at] + across * (land[at + 1] - land[at]);
  const far = land[at + NODES] + across * (land[at + NODES + 1] - land[at + NODES]);
  return near + (y / SPACING - row) * (far - near);
}

/** A gabled house or, now and then, a tower. `x` and `y` count from the middle of the lot. */
function houseAt(x: number, y: number, lot: number, pulse: number): number {
  const isTurned = noise(lot + 1) < 0.5;
  const along = Math.abs(isTurned ? y : x);
  const across = Math.abs(isTurned ? x : y);
  if (along > 14 || across > 9) return 0;
  const size = noise(lot + 2);
  const roof = size > 0.9 ? 200 * (size - 0.8) : 12 + 4 * size - 0.7 * across;
  // Pulses near the eaves strike the wall.
  return along > 12.5 || across > 7.5 ? roof * noise(pulse) : roof;
}

/** A round crown in some quarters of the lot. A few pulses pass through the leaves. */
function treeAt(x: number, y: number, lot: number, pulse: number): number {
  const tree = lot + (x < 0 ? 0 : 2) + (y < 0 ? 0 : 4);
  const radius = 9 * noise(tree);
  if (radius < 4) return 0;
  const shift = (9 - radius) * (2 * noise(tree + 1) - 1);
  const inside = radius ** 2 - (Math.abs(x) - 9 + shift) ** 2 - (Math.abs(y) - 9 - shift) ** 2;
  return inside > 0 ? (0.4 * radius + Math.sqrt(inside)) * (1 - noise(pulse) ** 12) : 0;
}

/** A town on the valley floor, and woods on the middle slopes. */
function heightAt(land: Float32Array, x: number, y: number, pulse: number): number {
  const column = Math.floor(x / LOT);
  const row = Math.floor(y / LOT);
  const lot = 8 * (1 + column + 64 * row);
  const middleX = LOT * (column + 0.5);
  const middleY = LOT * (row + 0.5);
  const level = groundAt(land, middleX, middleY);
  const ground = groundAt(land, x, y);
  if (level >= WATER && level < WATER + 2 && noise(lot) > Math.abs(middleX - 520) / 520) {
    return ground + houseAt(x - middleX, y - middleY, lot, pulse);
  }
  const isWooded = level > 14 && level < 30 + 35 * noise(lot + 7);
  return isWooded ? ground + treeAt(x - middleX, y - middleY, lot, pulse) : ground;
}

/**
 * An airborne scan of about 1000 × 1000 × 100 units, as packed xyz, the same on every call. The points come
 * as a scanner delivers them: strip by strip, and in a strip sweep by sweep.
 */
export function generateScan(count: number): Float32Array<ArrayBuffer> {
  const land = new Float32Array(NODES * NODES).map((_, i) =>
    landAt(SPACING * (i % NODES), SPACING * Math.floor(i / NODES)),
  );
  const strips = 4;
  const perStrip = Math.ceil(count / strips);
  const perSweep = Math.ceil(Math.sqrt(count) / strips);
  const positions = new Float32Array(3 * count);
  for (let i = 0; i < count; i++) {
    const strip = Math.floor(i / perStrip);
    const along = ((i % perStrip) + perSweep * noise(3 * i + 1)) / (perStrip + perSweep);
    const x = (SIDE * (strip + ((i % perSweep) + noise(3 * i + 2)) / perSweep)) / strips;
    const y = SIDE * (strip % 2 ? 1 - along : along);
    positions[3 * i] = x;
    positions[3 * i + 1] = y;
    positions[3 * i + 2] = heightAt(land, x, y, 3 * i);
  }
  return positions;
}
