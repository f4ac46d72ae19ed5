import gather from '../../../shaders/gather.wgsl?raw';
import { assemble } from '../code/assemble.js';
import type { GpuContext } from '../context.js';
import { bind, type Dispatch, PRELUDE } from './dispatch.js';

/** Binds a gather; the dispatch takes a number of records. */
export type GatherPass = (
  params: GPUBuffer,
  order: GPUBuffer,
  source: GPUBuffer,
  target: GPUBuffer,
) => Dispatch;

export async function compileGather(context: GpuContext, words: number): Promise<GatherPass> {
  const width = words % 4 === 0 ? 4 : words % 2 === 0 ? 2 : 1;
  const header = { Piece: width === 1 ? 'u32' : `vec${width}<u32>`, PIECES: words / width };
  const { pipeline } = await context.program(`gather ${words}`, () => ({
    code: assemble(header, PRELUDE, gather),
  }));
  return (...buffers) => {
    const dispatch = bind(context.device, pipeline, buffers);
    return (pass, count) => dispatch(pass, count * header.PIECES);
  };
}
