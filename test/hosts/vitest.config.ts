// `npm run test:hosts`: other browsers, engines, compilers and systems. These are slow, or need Wine.
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.js';

export default defineConfig({
  ...base,
  root: fileURLToPath(new URL('../..', import.meta.url)),
  test: {
    ...base.test,
    projects: undefined,
    include: ['test/hosts/**/*.test.ts'],
    testTimeout: 900_000,
    hookTimeout: 900_000,
  },
});
