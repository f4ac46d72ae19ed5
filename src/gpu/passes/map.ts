import { type Allocate, roundUp } from '../buffers.js';
import { isVectorised, type MapSpec, mapSource } from '../code/map-code.js';
import type { GpuContext, Program } from '../context.js';
import { bind, type Dispatch, type Resource } from './dispatch.js';
import { PARAMS_BYTES } from './params.js';
import { rangeOf } from './ranges.js';
import { roundsToNearest } from './rounding.js';

/** The `Faults` struct of shaders/map/faults.wgsl. */
export const FAULTS_BYTES = 8;

/** The bytes of a buffer that a map pass fills with `count` records. */
export const recordBytes = (count: number, words: number): number =>
  4 * words * roundUp(Math.max(count, 1), 4);

export interface MapProgram {
  spec: MapSpec;
  /** At least one of the two. Both, for a caller's buffers. */
  vector?: Program;
  scalar?: Program;
}

export async function compileMap(context: GpuContext, spec: MapSpec): Promise<MapProgram> {
  const { ragged, ...layout } = spec.input;
  const inIntegers = spec.rounds === true && !(await roundsToNearest(context));
  const compile = (vectorised: boolean): Promise<Program> =>
    context.program(`${spec.label} ${vectorised ? 'vector' : 'scalar'} ${JSON.stringify(layout)}`, () =>
      mapSource(spec, vectorised, inIntegers),
    );
  const [vector, scalar] = await Promise.all([
    isVectorised(spec) ? compile(true) : undefined,
    ragged || !isVectorised(spec) ? compile(false) : undefined,
  ]);
  return { spec, vector, scalar };
}

/** A pass that turns each record into another, with the small buffers that it needs. */
export class MapPass {
  readonly params: GPUBuffer;
  /** To be cleared before each run. */
  readonly faults: GPUBuffer;
  readonly #device: GPUDevice;
  readonly #program: MapProgram;
  readonly #table?: GPUBuffer;

  constructor(device: GPUDevice, program: MapProgram, allocate: Allocate) {
    this.#device = device;
    this.#program = program;
    this.params = allocate('parameters', 'params', PARAMS_BYTES);
    this.faults = allocate('invalid count', 'data', FAULTS_BYTES);
    const table = (program.vector ?? program.scalar)?.table;
    if (table) {
      this.#table = allocate('table', 'data', table.byteLength);
      device.queue.writeBuffer(this.#table, 0, table);
    }
  }

  /** The dispatch takes a number of records. `marks` is for a pass that feeds a sort. */
  bind(input: Resource, output: Resource, marks?: Resource): Dispatch {
    const { spec, vector, scalar } = this.#program;
    const { words, stride, offset } = spec.input;
    const resources = [this.params, input, output, this.faults, this.#table, marks];
    const [from, to] = [rangeOf(input), rangeOf(output)];
    // Only the scalar kernel can read the buffer that it writes.
    const isShared = [output, marks].some((other) => other && rangeOf(other).buffer === from.buffer);
    const fitsVectors = (count: number): boolean =>
      offset + (count - 1) * stride + words <= 4 * Math.floor(from.size / 16) &&
      count * spec.outputWords <= 4 * Math.floor(to.size / 16);
    let byVector: Dispatch | undefined;
    let byWord: Dispatch | undefined;
    return (pass, count) => {
      if (scalar && (!vector || isShared || !fitsVectors(count))) {
        byWord ??= bind(this.#device, scalar.pipeline, resources);
        byWord(pass, count);
      } else if (vector) {
        byVector ??= bind(this.#device, vector.pipeline, resources);
        byVector(pass, Math.ceil(count / 4));
      }
    };
  }
}
