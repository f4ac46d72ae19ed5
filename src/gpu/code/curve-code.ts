// The WGSL of `encodeCell` and `decodeKey` for one curve and kernel.
import circuit2d from '../../../shaders/curve/circuit-2d.wgsl?raw';
import circuitDecode from '../../../shaders/curve/circuit-decode.wgsl?raw';
import circuitMorton from '../../../shaders/curve/circuit-morton.wgsl?raw';
import interleave from '../../../shaders/curve/interleave.wgsl?raw';
import keyFields from '../../../shaders/curve/key.wgsl?raw';
import level from '../../../shaders/curve/level.wgsl?raw';
import loop from '../../../shaders/curve/loop.wgsl?raw';
import loopContinuous from '../../../shaders/curve/loop-continuous.wgsl?raw';
import loopSkilling from '../../../shaders/curve/loop-skilling.wgsl?raw';
import scan from '../../../shaders/curve/scan.wgsl?raw';
import table from '../../../shaders/curve/table.wgsl?raw';
import turns3d from '../../../shaders/curve/turns-3d.wgsl?raw';
import turnsBinary from '../../../shaders/curve/turns-binary.wgsl?raw';
import { type Direction, type Kernel, kernelsOf } from '../../curve/kernels.js';
import { type CurveShape, isCompact, levelsOf, startRotation, topWordMask } from '../../curve/shape.js';
import { planTable, type TableBudget } from '../../curve/tables.js';
import { type Header, wordsType } from './assemble.js';

export interface CurveCode {
  header: Header;
  files: string[];
  /** What the kernel expects in its `table` binding, if it has one. */
  table?: Uint32Array<ArrayBuffer>;
}

/**
 * The table that most steps share has 16 to 32 KiB, for a GPU's first-level cache. The first step's may have
 * 64 KiB, which takes any 32-bit 3D key in three steps; nearby points read the same entries of it.
 */
function tableBudget({ dims, variant }: CurveShape): TableBudget {
  if (variant === 'morton') return { firstBits: 12, stepBits: 12 };
  return { firstBits: 14, stepBits: dims === 2 ? 10 : dims === 3 && variant !== 'skilling' ? 9 : 8 };
}

const doublingsTo = (size: number): number => Math.ceil(Math.log2(size));

export function curveHeader(curve: CurveShape): Header {
  return {
    Cell: wordsType(curve.dims),
    Key: wordsType(curve.keyWords),
    DIMS: curve.dims,
    BITS: curve.bits,
    DIGIT_DOUBLINGS: doublingsTo(curve.dims),
    LEVELS: levelsOf(curve),
    KEY_BITS: curve.keyBits,
    KEY_WORDS: curve.keyWords,
    TOP_WORD_MASK: topWordMask(curve),
  };
}

function loopCode(curve: CurveShape): CurveCode {
  const { bits, variant } = curve;
  if (variant === 'skilling') return { header: {}, files: [loopSkilling] };
  if (variant === 'continuous' && isCompact(curve)) {
    return { header: { FIRST_AXIS: bits.indexOf(levelsOf(curve)) }, files: [level, loopContinuous] };
  }
  const header: Header = {
    START_ROTATION: startRotation(curve),
    MORTON: variant === 'morton',
    COMPACT: isCompact(curve),
  };
  return { header, files: [level, loop] };
}

function circuitCode(curve: CurveShape): CurveCode {
  const { dims, variant } = curve;
  const planeBits = Math.min(Math.ceil(32 / dims), levelsOf(curve));
  const rungs = doublingsTo(planeBits);
  const ladderMasks = (bitAt: (place: number) => number): number[] =>
    Array.from({ length: rungs + 1 }, (_, rung) => {
      let mask = 0;
      for (let bit = 0; bit < planeBits; bit++) mask |= bitAt(bit + (dims - 1) * ((bit >> rung) << rung));
      return mask >>> 0;
    });
  const header: Header = {
    LADDER_RUNGS: rungs,
    DEPOSIT_MASKS: ladderMasks((place) => 1 << place),
    EXTRACT_MASKS: ladderMasks((place) => 1 << (31 - place)),
    LEVEL_DOUBLINGS: doublingsTo(levelsOf(curve)),
    // In 2D, Skilling's curve is Hamilton's.
    START_ROTATION: variant === 'composable' ? 0 : 1,
  };
  if (variant === 'morton') return { header, files: [interleave, circuitMorton] };
  const circuit = dims === 2 ? [circuit2d] : [dims === 3 ? turns3d : turnsBinary, circuitDecode];
  return { header, files: [interleave, scan, ...circuit] };
}

function tableCode(curve: CurveShape, direction: Direction): CurveCode {
  const { steps, entries } = planTable(curve, direction, tableBudget(curve));
  const header: Header = {
    TABLE_SIZE: entries.length,
    STEPS: steps.length,
    STEP_BITS: steps.map((step) => step.bits),
    STEP_BASES: steps.map((step) => step.base),
    STEP_LEVELS: steps.map((step) => step.level),
    STEP_KEY_SHIFTS: steps.map((step) => step.keyShift),
    FIELD_WIDTHS: steps.flatMap((step) => step.widths),
    FIELD_PLACES: steps.flatMap((step) => step.places),
  };
  return { header, files: [table], table: entries };
}

export function curveCode(curve: CurveShape, direction: Direction, kernel: Kernel): CurveCode {
  const code = { loop: loopCode, circuit: circuitCode, table: tableCode }[kernel](curve, direction);
  return { ...code, header: { ...curveHeader(curve), ...code.header }, files: [keyFields, ...code.files] };
}

/** The best code that goes both ways and needs no binding. */
export function unboundCurveCode(curve: CurveShape): CurveCode {
  return curveCode(curve, 'encode', kernelsOf(curve, 'encode').includes('circuit') ? 'circuit' : 'loop');
}
