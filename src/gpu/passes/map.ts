import { type Allocate, roundUp } from '../buffers.js';
import { isVectorised, type MapSpec, mapSource } from '../code/map-code.js';
import type { GpuContext, Program } from '../context.js';
import { bind, type Dispatch, type Resource } from './dispatch.js';
import { PARAMS_BYTES } from './params.js';

/** The `Faults` struct of shaders/map/faults.wgsl. */
export const FAULTS_BYTES = 8;

/** The bytes of a buffer that a map pass fills with `count` records. */
export const recordBytes = (count: number, words: number): number =>
  4 * words * roundUp(Math.max(count, 1), 4);

export interface MapProgram extends Program {
  spec: MapSpec;
}

export async function compileMap(context: GpuContext, spec: MapSpec): Promise<MapProgram> {
  const label = `${spec.label} ${JSON.stringify(spec.input)}`;
  return { ...(await context.program(label, () => mapSource(spec))), spec };
}

/** A pass that turns each record into another, with the small buffers that it needs. */
export class MapPass {
  readonly params: GPUBuffer;
  /** To be cleared before each run. */
  readonly faults: GPUBuffer;
  readonly #device: GPUDevice;
  readonly #program: MapProgram;
  readonly #table?: GPUBuffer;
  readonly #unusedMarks?: GPUBuffer;

  constructor(device: GPUDevice, program: MapProgram, allocate: Allocate) {
    this.#device = device;
    this.#program = program;
    this.params = allocate('parameters', 'params', PARAMS_BYTES);
    this.faults = allocate('invalid count', 'data', FAULTS_BYTES);
    if (program.spec.hasMarks) this.#unusedMarks = allocate('unused marks', 'data', 4);
    if (program.table) {
      this.#table = allocate('table', 'data', program.table.byteLength);
      device.queue.writeBuffer(this.#table, 0, program.table);
    }
  }

  /** The dispatch takes a number of records. */
  bind(input: GPUBuffer, output: Resource, marks: Resource | undefined = this.#unusedMarks): Dispatch {
    const { pipeline, spec } = this.#program;
    const perThread = isVectorised(spec) ? 4 : 1;
    // An input of less than one vec4 is read through its words alone; any buffer can stand in for it.
    const vectors = perThread === 1 ? undefined : input.size < 16 ? this.params : input;
    const resources = [this.params, input, vectors, output, this.faults, marks, undefined, this.#table];
    const dispatch = bind(this.#device, pipeline, resources);
    return (pass, count) => dispatch(pass, Math.ceil(count / perThread));
  }
}
