import gather from '../../../shaders/gather.wgsl?raw';
import { assemble } from '../code/assemble.js';
import type { GpuContext } from '../context.js';
import { bind, type Dispatch, PRELUDE, type Resource } from './dispatch.js';

/** Binds a gather; the dispatch takes a number of records. */
export type GatherPass = (
  params: GPUBuffer,
  order: Resource,
  source: Resource,
  target: Resource,
  windowNumber?: Resource,
) => Dispatch;

/**
 * With `window`, the source is one of several parts of that many records. That form also declares its inputs
 * writable, which is how WebGPU lets them lie in the target's buffer.
 */
export async function compileGather(
  context: GpuContext,
  words: number,
  window: number = 0,
): Promise<GatherPass> {
  const width = words % 4 === 0 ? 4 : words % 2 === 0 ? 2 : 1;
  const header = { Vector: width === 1 ? 'u32' : `vec${width}<u32>`, VECTORS: words / width, WINDOW: window };
  const { pipeline } = await context.program(`gather ${words}${window ? ' in windows' : ''}`, () => ({
    code: assemble(header, PRELUDE, window ? gather.replaceAll('<storage>', '<storage,read_write>') : gather),
  }));
  // Without windows the number is multiplied by 0, so any uniform buffer will do.
  return (params, order, source, target, windowNumber = params) => {
    const dispatch = bind(context.device, pipeline, [params, order, source, target, windowNumber]);
    return (pass, count) => dispatch(pass, count * header.VECTORS);
  };
}
