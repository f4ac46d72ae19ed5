// Checks every row of a search for the nearest points, with a plain grid that shares nothing with the tree.
import type { NearestResult } from '../src/search/index.js';

const SAMPLES = 4096;

interface Grid {
  /** For each of 3 axes. Positions past the ends belong to the outer cells. */
  origin: number[];
  cells: number[];
  side: number;
  /** The points of cell `c` are the entries from `starts[c]` to `starts[c + 1]`, in input order. */
  starts: Uint32Array;
  members: Uint32Array;
  /** Their coordinates, with 0 for a missing axis. */
  xyz: Float32Array;
}

function quantile(count: number, share: number, valueAt: (i: number) => number): number {
  const values = Float64Array.from({ length: SAMPLES }, (_, i) => valueAt((i * 7919) % count)).sort();
  return values[Math.floor(share * SAMPLES)];
}

function cellOf(
  { origin, cells, side }: Pick<Grid, 'origin' | 'cells' | 'side'>,
  axis: number,
  value: number,
): number {
  return Math.max(0, Math.min(cells[axis] - 1, Math.floor((value - origin[axis]) / side)));
}

function gridOf(positions: Float32Array, dims: number, leastSide: number): Grid {
  const count = positions.length / dims;
  const at = (i: number, axis: number): number => (axis < dims ? positions[i * dims + axis] : 0);
  const [origin, far] = [0.002, 0.998].map((share) =>
    [0, 1, 2].map((axis) => quantile(count, share, (i) => at(i, axis))),
  );
  const cellsAt = (side: number): number[] =>
    origin.map((low, axis) => Math.floor((far[axis] - low) / side) + 1);
  const total = (side: number): number => cellsAt(side).reduce((a, b) => a * b);
  let side = leastSide;
  while (total(side) > 8 * count) side *= 1.1;
  const frame = { origin, side, cells: cellsAt(side) };

  const homes = new Uint32Array(count);
  const starts = new Uint32Array(total(side) + 2);
  for (let i = 0; i < count; i++) {
    for (let axis = 2; axis >= 0; axis--)
      homes[i] = homes[i] * frame.cells[axis] + cellOf(frame, axis, at(i, axis));
    starts[homes[i] + 2]++;
  }
  for (let cell = 2; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
  const members = new Uint32Array(count);
  const xyz = new Float32Array(3 * count);
  for (let i = 0; i < count; i++) {
    const entry = starts[homes[i] + 1]++;
    members[entry] = i;
    for (let axis = 0; axis < dims; axis++) xyz[3 * entry + axis] = at(i, axis);
  }
  return { ...frame, starts, members, xyz };
}

/**
 * Throws unless each row holds exactly the points that are no worse than its last, in order, at their true
 * distances. The points are their own queries, in 2 or 3 dimensions, and there are at least `k`.
 */
export function checkRows(positions: Float32Array, dims: number, k: number, rows: NearestResult): void {
  const { indices, distances } = rows;
  const count = positions.length / dims;
  const grid = gridOf(
    positions,
    dims,
    quantile(count, 0.75, (row) => distances[row * k + k - 1]),
  );
  const { cells, starts, members, xyz } = grid;
  const sums = new Float64Array(k);
  for (let entry = 0; entry < count; entry++) {
    const row = members[entry] * k;
    const x = xyz[3 * entry];
    const y = xyz[3 * entry + 1];
    const z = xyz[3 * entry + 2];
    const wrong = (): Error => new Error(`wrong result: the neighbours of point ${members[entry]}`);
    if (x === xyz[3 * entry - 3] && y === xyz[3 * entry - 2] && z === xyz[3 * entry - 1]) {
      const twin = members[entry - 1] * k;
      for (let i = 0; i < k; i++) {
        if (indices[row + i] !== indices[twin + i] || distances[row + i] !== distances[twin + i])
          throw wrong();
      }
      continue;
    }
    const last = distances[row + k - 1];
    const reach = last * (1 + 1e-9);
    sums.fill(NaN);
    let passedOver = Infinity;
    let passedIndex = 0;
    for (let c = cellOf(grid, 2, z - reach), top = cellOf(grid, 2, z + reach); c <= top; c++) {
      for (let b = cellOf(grid, 1, y - reach), back = cellOf(grid, 1, y + reach); b <= back; b++) {
        const line = (c * cells[1] + b) * cells[0];
        const end = starts[line + cellOf(grid, 0, x + reach) + 1];
        for (let other = starts[line + cellOf(grid, 0, x - reach)]; other < end; other++) {
          const dx = xyz[3 * other] - x;
          const dy = xyz[3 * other + 1] - y;
          const dz = xyz[3 * other + 2] - z;
          const sum = dx * dx + dy * dy + dz * dz;
          if (sum > reach * reach) continue;
          let i = 0;
          while (i < k && indices[row + i] !== members[other]) i++;
          if (i < k) sums[i] = sum;
          else if (sum < passedOver || (sum === passedOver && members[other] < passedIndex)) {
            passedOver = sum;
            passedIndex = members[other];
          }
        }
      }
    }
    // Each entry must come before the next, and the last before the best point that the row lacks.
    for (let i = 0; i < k; i++) {
      const nextSum = i + 1 < k ? sums[i + 1] : passedOver;
      const nextIndex = i + 1 < k ? indices[row + i + 1] : passedIndex;
      const isBefore = sums[i] < nextSum || (sums[i] === nextSum && indices[row + i] < nextIndex);
      if (!isBefore || distances[row + i] !== Math.sqrt(sums[i])) throw wrong();
    }
  }
}
