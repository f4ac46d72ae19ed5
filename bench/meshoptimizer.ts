// The baseline of every order: meshoptimizer's, which follows the Morton curve.
import { MeshoptEncoder } from 'meshoptimizer';
import { type Quality, qualityOf } from '../src/measure/quality.js';
import type { Contender } from '../src/measure/race.js';
import { invertOrder } from '../src/node.js';
import { check } from './checks.js';

/** The quality of an order of packed xyz, over that of meshoptimizer's. */
export async function overMorton(positions: Float32Array, order: Uint32Array): Promise<Quality> {
  await MeshoptEncoder.ready;
  const morton = qualityOf(positions, 3, invertOrder(MeshoptEncoder.reorderPoints(positions, 3)));
  const own = qualityOf(positions, 3, order);
  return { step: own.step / morton.step, diagonal: own.diagonal / morton.diagonal };
}

/** Throws unless `order` holds each index once, and keeps neighbours far closer than chance would. */
export function checkOrder(name: string, positions: Float32Array, order: Uint32Array): void {
  const count = positions.length / 3;
  check(invertOrder(order).length === count, name);
  const scattered = order.map((_, i) => order[(i * 7919 * 4099) % count]);
  check(qualityOf(positions, 3, order).step <= qualityOf(positions, 3, scattered).step / 10, name);
}

export async function reorderPoints(positions: Float32Array): Promise<Contender> {
  await MeshoptEncoder.ready;
  let remap: Uint32Array;
  return {
    name: 'meshoptimizer',
    run() {
      remap = MeshoptEncoder.reorderPoints(positions, 3);
    },
    verify: () => checkOrder('the order of reorderPoints', positions, invertOrder(remap)),
  };
}
