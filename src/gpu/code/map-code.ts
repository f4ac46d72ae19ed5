// The WGSL of the passes that turn each record into another: encode, decode and Morton ⇄ Hilbert.
import float from '../../../shaders/float.wgsl?raw';
import cells from '../../../shaders/map/cells.wgsl?raw';
import decode from '../../../shaders/map/decode.wgsl?raw';
import encode from '../../../shaders/map/encode.wgsl?raw';
import faults from '../../../shaders/map/faults.wgsl?raw';
import fromMortonFile from '../../../shaders/map/from-morton.wgsl?raw';
import keys from '../../../shaders/map/keys.wgsl?raw';
import keysOnly from '../../../shaders/map/keys-only.wgsl?raw';
import keysToSort from '../../../shaders/map/keys-to-sort.wgsl?raw';
import quantise from '../../../shaders/map/quantise.wgsl?raw';
import scalar from '../../../shaders/map/scalar.wgsl?raw';
import toMortonFile from '../../../shaders/map/to-morton.wgsl?raw';
import vector from '../../../shaders/map/vector.wgsl?raw';
import exact from '../../../shaders/rounding/exact.wgsl?raw';
import native from '../../../shaders/rounding/native.wgsl?raw';
import { mortonOf } from '../../curve/curve.js';
import type { Kernel } from '../../curve/kernels.js';
import { type CurveShape, curveId } from '../../curve/shape.js';
import { PRELUDE } from '../passes/dispatch.js';
import { assemble, type Header, withPrefix } from './assemble.js';
import { type CurveCode, curveCode, unboundCurveCode } from './curve-code.js';

/** Where a record's words are in the input buffer. */
export interface InputLayout {
  words: number;
  stride: number;
  offset: number;
  /** One column a word, `params.plane` records apart. */
  planar?: boolean;
  /** The buffer is a caller's, and may not be a whole number of vec4s. */
  ragged?: boolean;
}

export interface MapSpec {
  /** Tells apart the pipelines of one layout. */
  label: string;
  input: InputLayout;
  outputWords: number;
  /** It does f32 arithmetic, and so needs a file of shaders/rounding. */
  rounds?: boolean;
  transform(): CurveCode;
}

export const packedLayout = (words: number): InputLayout => ({ words, stride: words, offset: 0 });

/** Wider records would cost a thread too many registers, and its loads would be too far apart. */
export function isVectorised({ input, outputWords }: Pick<MapSpec, 'input' | 'outputWords'>): boolean {
  return Math.max(input.words, input.stride, outputWords) <= 4;
}

function extend(code: CurveCode, ...files: string[]): CurveCode {
  return { ...code, files: [...code.files, ...files] };
}

export interface EncodeInput {
  layout: InputLayout;
  /** f32 positions, not cells. */
  positions: boolean;
  /** No axis will have an exponent, so the shader can leave that case out. */
  ordinary?: boolean;
}

/** With `marks`, the pass also tells a sort which points are invalid. */
export function encodeSpec(curve: CurveShape, kernel: Kernel, input: EncodeInput, marks: boolean): MapSpec {
  const { positions, ordinary = false } = input;
  const reader = positions ? assemble({ ORDINARY: ordinary }) + float + quantise : cells;
  return {
    label: `encode ${curveId(curve)} ${kernel} ${ordinary ? 'ordinary ' : ''}${positions ? 'f32' : 'u32'}${marks ? ' to sort' : ''}`,
    input: input.layout,
    outputWords: curve.keyWords,
    rounds: positions,
    transform: () =>
      extend(curveCode(curve, 'encode', kernel), reader, encode, marks ? keysToSort : keysOnly),
  };
}

export function decodeSpec(curve: CurveShape, kernel: Kernel, input: InputLayout): MapSpec {
  return {
    label: `decode ${curveId(curve)} ${kernel}`,
    input,
    outputWords: curve.dims,
    transform: () => extend(curveCode(curve, 'decode', kernel), keys, decode),
  };
}

/** `kernel` is that of `curve`, the side that is not Z-order. */
export function convertSpec(curve: CurveShape, kernel: Kernel, toMorton: boolean): MapSpec {
  const transform = (): CurveCode => {
    const morton = unboundCurveCode(mortonOf(curve));
    const mortonCode = withPrefix('morton_', assemble(morton.header, ...morton.files));
    const code = curveCode(curve, toMorton ? 'decode' : 'encode', kernel);
    return extend(code, mortonCode, keys, toMorton ? toMortonFile : fromMortonFile);
  };
  const label = `${toMorton ? 'to' : 'from'} Morton ${curveId(curve)} ${kernel}`;
  return { label, input: packedLayout(curve.keyWords), outputWords: curve.keyWords, transform };
}

/** With `inIntegers`, the shader does its own rounding. */
export function mapSource(
  spec: MapSpec,
  vectorised: boolean,
  inIntegers: boolean,
): { code: string; table?: Uint32Array<ArrayBuffer> } {
  const { words, stride, offset, planar = false } = spec.input;
  const { header, files, table } = spec.transform();
  const layout: Header = {
    RECORDS: vectorised ? 4 : 1,
    INPUT_WORDS: words,
    OUTPUT_WORDS: spec.outputWords,
    STRIDE: stride,
    OFFSET: offset,
    PLANAR: planar,
    LOADS: planar ? words : Math.ceil(((offset % 4) + 3 * stride + words) / 4),
  };
  const rounding = spec.rounds ? [inIntegers ? exact : native] : [];
  return {
    code: assemble(
      { ...header, ...layout },
      PRELUDE,
      faults,
      ...rounding,
      ...files,
      vectorised ? vector : scalar,
    ),
    table,
  };
}
