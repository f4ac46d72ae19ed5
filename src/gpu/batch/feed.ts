// How a call's input reaches the GPU: as it is where a shader can read it, else as cells made on the host.
import { arrayType, type NumberArray } from '../../base/arrays.js';
import { readCells } from '../../points/cells.js';
import { invalidPoint } from '../../points/faults.js';
import type { PointJob } from '../../points/jobs.js';
import { type EncodeInput, type InputLayout, packedLayout } from '../code/map-code.js';

/** Past this stride, picking the coordinates out on the host is cheaper than uploading the rest. */
const MAX_UPLOAD_STRIDE = 32;

export interface Feed {
  layout: InputLayout;
  /** What to upload for these records: one array, or one for each column. It throws for bad input. */
  read(start: number, count: number): NumberArray[];
}

function partOf(array: NumberArray, from: number, length: number): NumberArray {
  const part = array.subarray(from, from + length);
  const memory: ArrayBufferLike & { resizable?: boolean } = part.buffer;
  // Not every host uploads from shared or resizable memory.
  return memory.resizable || memory[Symbol.toStringTag] === 'SharedArrayBuffer' ? part.slice() : part;
}

export function interleavedFeed(
  array: NumberArray,
  words: number,
  stride: number = words,
  offset: number = 0,
): Feed {
  return {
    layout: { words, stride, offset: 0 },
    read: (start, count) => [partOf(array, offset + start * stride, (count - 1) * stride + words)],
  };
}

function planarFeed(columns: readonly NumberArray[]): Feed {
  return {
    layout: { ...packedLayout(columns.length), planar: true },
    read: (start, count) => columns.map((column) => partOf(column, start, count)),
  };
}

function hostCellsFeed(job: PointJob): Feed {
  const { dims, bits } = job.curve;
  // An invalid point travels as a cell off the grid, or where there is none with a word of its own.
  const narrowAxis = bits.findIndex((width) => width < 32);
  const words = narrowAxis < 0 && job.invalid === 'last' ? dims + 1 : dims;
  let cells = new Uint32Array(0);
  let invalid = new Uint8Array(0);
  return {
    layout: packedLayout(words),
    read(start, count) {
      if (invalid.length < count) [cells, invalid] = [new Uint32Array(count * words), new Uint8Array(count)];
      readCells(job, start, count, cells, invalid);
      const flags = invalid.subarray(0, count);
      if (words > dims) {
        for (let i = count - 1; i >= 0; i--) {
          for (let axis = dims - 1; axis >= 0; axis--) cells[i * words + axis] = cells[i * dims + axis];
          cells[i * words + dims] = flags[i];
        }
      } else {
        for (let i = flags.indexOf(1); i >= 0; i = flags.indexOf(1, i + 1)) {
          if (job.invalid === 'throw') throw invalidPoint(job, start + i);
          cells[i * words + narrowAxis] = 0xffffffff;
        }
      }
      return [cells.subarray(0, count * words)];
    },
  };
}

export function pointFeed(job: PointJob): Feed & EncodeInput {
  const { curve, view, grid } = job;
  // As a u32, a negative cell is off any axis of under 32 bits.
  const holdsWords = (array: NumberArray, axis: number): boolean =>
    arrayType(array) === 'Uint32Array' || (arrayType(array) === 'Int32Array' && curve.bits[axis] < 32);
  const isReadable = grid.kind === 'f32' || (grid.kind === 'cells' && view.arrays.every(holdsWords));
  if (!isReadable || view.stride > MAX_UPLOAD_STRIDE) return { ...hostCellsFeed(job), positions: false };
  const feed = view.interleaved
    ? interleavedFeed(view.arrays[0], view.dims, view.stride, view.offsets[0])
    : planarFeed(view.arrays);
  const positions = grid.kind === 'f32';
  return { ...feed, positions, ordinary: positions && grid.axes.every((axis) => axis.exponent === 0) };
}
