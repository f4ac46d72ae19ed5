// `npm run test:hosts`: other browsers, engines, compilers and systems. These are slow, or need Wine.
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import base, { SLOW_ON_SWIFTSHADER } from '../../vitest.config.js';
import { locateWgsl } from '../kernels/locate-wgsl.js';

const project = (name: string, include: string, env: Record<string, string> = {}) =>
  ({ extends: true, test: { name, include: [include], env } }) as const;

export default defineConfig({
  ...base,
  root: fileURLToPath(new URL('../..', import.meta.url)),
  test: {
    ...base.test,
    // Firefox mostly waits for its read-backs.
    maxWorkers: 3,
    globalSetup: 'test/hosts/wine.ts',
    testTimeout: 900_000,
    hookTimeout: 900_000,
    projects: [
      {
        // The driver only has to run the calls whose shaders are collected, so it need not optimise them.
        ...project('compilers', 'test/hosts/compilers/*.test.ts', {
          HILBERT_GPU_DRIVER: 'llvmpipe',
          GALLIVM_PERF: 'nopt',
        }),
        plugins: [locateWgsl],
      },
      project('hosts', 'test/hosts/*.test.ts'),
      project('swiftshader', SLOW_ON_SWIFTSHADER, { HILBERT_GPU_DRIVER: 'swiftshader' }),
    ],
  },
});
