// From a caller's point buffer to keys: the whole of an encoder, and the start of a sorter.

import { checkChoice } from '../../base/checks.js';
import { warnOfTypos } from '../../base/options.js';
import { type BoundsLike, checkBounds } from '../../curve/box.js';
import type { Kernel } from '../../curve/kernels.js';
import type { CurveShape } from '../../curve/shape.js';
import { type Axis32, axes32 } from '../../points/grid.js';
import { checkLayout } from '../../points/layout.js';
import { encodeSpec, type InputLayout } from '../code/map-code.js';
import type { GpuContext } from '../context.js';
import { compileBounds } from '../passes/bounds.js';
import { computePass, type Dispatch, type Resource } from '../passes/dispatch.js';
import { compileMap, MapPass, recordBytes } from '../passes/map.js';
import { perRanges, type Range } from '../passes/ranges.js';
import { bytesOf, checkMaxCount, checkWordCount, RECORD_OPTIONS } from './checks.js';
import type { Recording } from './recording.js';
import type { EncoderOptions, Sorter } from './types.js';

/** Where the encoder writes, and what follows it. */
export interface KeyTarget {
  keys: Resource;
  marks?: Resource;
  dispatch?: Dispatch;
}

/** What becomes of the keys. */
export interface KeySink {
  /** The buffers that a caller may replace. */
  outputs: { name: 'keys' | 'order'; own: GPUBuffer; words: number }[];
  /** Takes a range for each of `outputs`. */
  into(...outputs: Range[]): KeyTarget;
  /** Buffers to clear before each run. */
  cleared?: GPUBuffer[];
}

export interface PointStage {
  maxCount: number;
  build<Sink extends KeySink>(
    recording: Recording,
    createSink: (map: MapPass) => Sink,
  ): [Pick<Sorter, 'record' | 'bounds' | 'invalidCount'>, Sink];
}

const OPTIONS = ['maxCount', 'format', 'stride', 'offset', 'bounds', 'fit', 'kernel'];

export async function compilePointStage(
  context: GpuContext,
  curve: CurveShape,
  kernel: Kernel,
  options: EncoderOptions,
  forSort: boolean,
): Promise<PointStage> {
  const { device } = context;
  if (forSort) warnOfTypos('createSorter', options, [...OPTIONS, 'cellLevel', 'by']);
  else warnOfTypos('createEncoder', options, OPTIONS);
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

  const build: PointStage['build'] = ({ allocate, check, setParams }, createSink) => {
    const map = new MapPass(device, program, allocate);
    const found = allocate('bounds', 'data', 8 * curve.dims);
    const sink = createSink(map);
    const dispatchesOf = perRanges((points, ...outputs) => {
      const { keys, marks, dispatch } = sink.into(...outputs);
      return {
        findBounds: boundsPass?.(map.params, points, found),
        encode: map.bind(points, keys, marks),
        dispatch,
      };
    });
    const inputs = ['points', 'bounds', ...sink.outputs.map(({ name }) => name), ...RECORD_OPTIONS];
    const record: Sorter['record'] = (encoder, input) => {
      warnOfTypos('record', input, inputs);
      const { points, count, bounds, timestampWrites } = input;
      const checked = check(count, maxCount, [
        { name: 'points', buffer: points, ...layout },
        ...sink.outputs.map((output) => ({ ...output, buffer: input[output.name] })),
      ]);
      const { capacity } = checked;
      const axes = axesOf(bounds) ?? fixedAxes;
      setParams(encoder, map.params, checked, { axes });
      for (const buffer of [map.faults, found, ...(sink.cleared ?? [])]) encoder.clearBuffer(buffer);
      const dispatchAll = (pass: GPUComputePassEncoder): void => {
        if (capacity === 0) return;
        const { findBounds, encode, dispatch } = dispatchesOf(checked.ranges);
        if (!axes) findBounds?.(pass, capacity);
        encode(pass, capacity);
        dispatch?.(pass, capacity);
      };
      computePass(encoder, dispatchAll, timestampWrites);
    };
    return [{ record, bounds: found, invalidCount: map.faults }, sink];
  };
  return { maxCount, build };
}
