// Type-checked, never run. It needs nothing of the host: no DOM, no Node and no WebGPU.
import { createEngine, fitCurve, reorder, type SorterOptions, type SortResult } from 'hilbert-gpu';
import { type PointFile, readPoints } from 'hilbert-gpu/formats';
import { curveWgsl } from 'hilbert-gpu/wgsl';

using engine = await createEngine({ backend: 'auto' });
const file: PointFile = await readPoints(new Uint8Array(), 'scan.las');
const curve = fitCurve({ min: [0, 0, 0], max: [1, 1, 1] });
const { order }: SortResult = await engine.sort(curve, file.positions, { fit: 'stretch' });

export const positions: Float64Array = reorder(file.positions, order);
export const code: string = curveWgsl(curve, { prefix: 'scan_' });
export const options: SorterOptions = { maxCount: 1, cellLevel: 2 };

// @ts-expect-error: no such fit
await engine.encode(curve, positions, { fit: 'cubes' });
// @ts-expect-error: a key is a bigint
export const key: number = curve.index([0, 0, 0]);
