import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';
import { workers } from './scripts/plugins/workers.js';

function project(
  name: string,
  folder: string,
  env: Record<string, string> = {},
  exclude: string[] = [],
): TestProjectInlineConfiguration {
  return { extends: true, test: { name, include: [`test/${folder}/**/*.test.ts`], exclude, env } };
}

const NOT_ON_SWIFTSHADER = [
  // These put faults into the host's calls, its clock or the shaders' text, so the quicker driver is enough.
  'test/gpu/{failure,out-of-bounds,rounding,tune-choice}.test.ts',
  // Chromium runs the same cases on Dawn and SwiftShader.
  'test/gpu/conformance.test.ts',
];

// The software drivers exist on Linux only; elsewhere the GPU tests take the machine's own adapter.
const gpuProjects =
  process.platform === 'linux'
    ? [
        project('swiftshader', 'gpu', { HILBERT_GPU_DRIVER: 'swiftshader' }, NOT_ON_SWIFTSHADER),
        project('llvmpipe', 'gpu', { HILBERT_GPU_DRIVER: 'llvmpipe' }),
      ]
    : [project('gpu', 'gpu')];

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
    projects: [project('unit', 'unit'), ...gpuProjects, project('e2e', 'e2e')],
  },
});
