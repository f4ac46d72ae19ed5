import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';
import { workers } from './scripts/plugins/workers.js';
import { keepSortLoops, locateWgsl } from './test/kernels/locate-wgsl.js';

function project(
  name: string,
  folder: string,
  env: Record<string, string> = {},
  exclude: string[] = [],
): TestProjectInlineConfiguration {
  return { extends: true, test: { name, include: [`test/${folder}/**/*.test.ts`], exclude, env } };
}

/** These put faults into the host's calls, its clock or the shaders' text, so the quicker driver is enough. */
const ON_ONE_DRIVER = 'test/gpu/{failure,read-back,rounding,tree-variants,tune-choice}.test.ts';
/** These make many pipelines, which SwiftShader is slow to compile. It runs them in `npm run test:hosts`. */
export const SLOW_ON_SWIFTSHADER = 'test/gpu/{conformance,engine,large,nearest,record,within}.test.ts';

// The software drivers exist on Linux only; elsewhere the GPU tests take the machine's own adapter.
const isLinux = process.platform === 'linux';
const LLVMPIPE: Record<string, string> = isLinux ? { HILBERT_GPU_DRIVER: 'llvmpipe' } : {};
const gpuProjects = isLinux
  ? [
      project('swiftshader', 'gpu', { HILBERT_GPU_DRIVER: 'swiftshader' }, [
        ON_ONE_DRIVER,
        SLOW_ON_SWIFTSHADER,
      ]),
      project('llvmpipe', 'gpu', LLVMPIPE),
    ]
  : [project('gpu', 'gpu')];
// With the checks in them, kernels are slow to compile unless llvmpipe leaves them unoptimised.
const kernels = {
  ...project('kernels', 'kernels', { ...LLVMPIPE, GALLIVM_PERF: 'nopt' }),
  plugins: [locateWgsl, keepSortLoops],
};

export default defineConfig({
  plugins: [workers],
  test: {
    // Dawn's binding crashes in worker threads.
    pool: 'forks',
    // Software drivers use every core themselves.
    maxWorkers: 2,
    testTimeout: 300_000,
    hookTimeout: 300_000,
    setupFiles: ['test/support/seed.ts'],
    projects: [project('unit', 'unit'), ...gpuProjects, kernels, project('e2e', 'e2e')],
  },
});
