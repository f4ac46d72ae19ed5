// How good an order is. Lower is better for both figures.
import { boundsOf, chunkBounds, fitCurve, sortSync, spatialOrder, type Variant } from '../index.js';

export interface Quality {
  /** The mean distance from a point to the next. */
  step: number;
  /** The mean diagonal of the box around each run of `RUN` points. */
  diagonal: number;
}

export const RUN = 256;

/** `positions` is packed, and `order` names two or more finite points of it. */
export function qualityOf(positions: Float32Array | Float64Array, dims: number, order: Uint32Array): Quality {
  const distance = (values: ArrayLike<number>, a: number, b: number): number => {
    let sum = 0;
    for (let axis = 0; axis < dims; axis++) sum += (values[a * dims + axis] - values[b * dims + axis]) ** 2;
    return Math.sqrt(sum);
  };
  let steps = 0;
  for (let i = 1; i < order.length; i++) steps += distance(positions, order[i - 1], order[i]);
  const boxes = chunkBounds(positions, order, { dims, chunk: RUN });
  const runs = boxes.length / (2 * dims);
  let diagonals = 0;
  for (let run = 0; run < runs; run++) diagonals += distance(boxes, 2 * run, 2 * run + 1);
  return { step: steps / (order.length - 1), diagonal: diagonals / runs };
}

export interface RatedOrder extends Quality {
  name: string;
}

/** The library's orders of some packed points, Morton's first. Points that are not finite are left out. */
export function rateOrders(positions: Float32Array | Float64Array, dims: number): RatedOrder[] {
  const bounds = boundsOf(positions, dims);
  const invalid = 'last';
  const byKey = (variant?: Variant): Uint32Array =>
    sortSync(fitCurve(bounds, { variant }), positions, { bounds, invalid }).order;
  const orders = {
    morton: () => byKey('morton'),
    default: () => byKey(),
    continuous: () => byKey('continuous'),
    adaptive: () => spatialOrder(positions, { dims, invalid }),
    chunked: () => spatialOrder(positions, { dims, invalid, chunk: RUN }),
  };
  const isValid = (index: number): boolean =>
    positions.subarray(index * dims, (index + 1) * dims).every(Number.isFinite);
  return Object.entries(orders).map(([name, orderOf]) => {
    const order = orderOf();
    let valid = order.length;
    while (valid > 0 && !isValid(order[valid - 1])) valid--;
    return { name, ...qualityOf(positions, dims, order.subarray(0, valid)) };
  });
}
