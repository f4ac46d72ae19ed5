// From a caller's point buffer to keys: the whole of an encoder, and the start of a sorter.

import { checkChoice } from '../../base/checks.js';
import { type BoundsLike, checkBounds } from '../../curve/box.js';
import type { Kernel } from '../../curve/kernels.js';
import type { CurveShape } from '../../curve/shape.js';
import { type Axis32, axes32 } from '../../points/grid.js';
import { checkLayout } from '../../points/layout.js';
import { encodeSpec, type InputLayout } from '../code/map-code.js';
import type { GpuContext } from '../context.js';
import { compileBounds } from '../passes/bounds.js';
import { computePass, type Dispatch } from '../passes/dispatch.js';
import { compileMap, MapPass, recordBytes } from '../passes/map.js';
import type { Params } from '../passes/params.js';
import { bytesOf, checkApart, checkCount, checkMaxCount, checkWordCount } from './checks.js';
import { perBuffer, type Recording } from './recording.js';
import type { Encoder, EncoderOptions } from './types.js';

/** Where the keys go, and what follows them. */
export interface KeySink {
  keys: GPUBuffer;
  marks?: GPUBuffer;
  params?(capacity: number): Partial<Params>;
  /** Buffers to clear before each run. */
  cleared?: GPUBuffer[];
  dispatch?: Dispatch;
}

export interface PointStage {
  maxCount: number;
  build<Sink extends KeySink>(
    recording: Recording,
    createSink: (map: MapPass) => Sink,
  ): [Pick<Encoder, 'record' | 'bounds' | 'invalidCount'>, Sink];
}

export async function compilePointStage(
  context: GpuContext,
  curve: CurveShape,
  kernel: Kernel,
  options: EncoderOptions,
  forSort: boolean,
): Promise<PointStage> {
  const { device } = context;
  const positions = checkChoice('format', options.format, ['f32', 'u32'] as const) === 'f32';
  if ((options.fit as string) === 'gis') {
    throw new RangeError("fit 'gis' needs f64, which shaders lack; engine.encode and engine.sort take it");
  }
  const fit = checkChoice('fit', options.fit, ['uniform', 'stretch'] as const);
  const layout: InputLayout = { words: curve.dims, ...checkLayout(curve.dims, options), ragged: true };
  checkWordCount(device, 'stride', layout.stride, curve.dims);
  checkWordCount(device, 'offset', layout.offset, 0);
  const maxCount = checkMaxCount(device, options, (count) =>
    Math.max(bytesOf(count, layout), recordBytes(count, curve.keyWords)),
  );
  const axesOf = (bounds: BoundsLike | undefined): Axis32[] | undefined => {
    if (bounds === undefined) return undefined;
    if (!positions) throw new RangeError("format 'u32' holds grid cells, which take no bounds");
    return axes32(curve, checkBounds(bounds, curve.dims), fit);
  };
  const fixedAxes = axesOf(options.bounds);
  const [program, boundsPass] = await Promise.all([
    compileMap(context, encodeSpec(curve, kernel, { layout, positions }, forSort)),
    positions && !fixedAxes ? compileBounds(context, curve, layout, fit) : undefined,
  ]);

  const build: PointStage['build'] = ({ allocate, owned, setParams }, createSink) => {
    const map = new MapPass(device, program, allocate);
    const found = allocate('bounds', 'data', 8 * curve.dims);
    const sink = createSink(map);
    const dispatchesOf = perBuffer((points) => ({
      findBounds: boundsPass?.(map.params, points, found),
      encode: map.bind(points, sink.keys, sink.marks),
    }));
    const record: Encoder['record'] = (encoder, { points, count, bounds, timestampWrites }) => {
      const checked = checkCount(count, maxCount, [{ name: 'points', buffer: points, ...layout }]);
      checkApart('points', points, owned, 'an output of this pass');
      const { capacity } = checked;
      const axes = axesOf(bounds) ?? fixedAxes;
      setParams(encoder, map.params, checked, { axes, ...sink.params?.(capacity) });
      for (const buffer of [map.faults, found, ...(sink.cleared ?? [])]) encoder.clearBuffer(buffer);
      const dispatchAll = (pass: GPUComputePassEncoder): void => {
        if (capacity === 0) return;
        const { findBounds, encode } = dispatchesOf(points);
        if (!axes) findBounds?.(pass, capacity);
        encode(pass, capacity);
        sink.dispatch?.(pass, capacity);
      };
      computePass(encoder, dispatchAll, timestampWrites);
    };
    return [{ record, bounds: found, invalidCount: map.faults }, sink];
  };
  return { maxCount, build };
}
