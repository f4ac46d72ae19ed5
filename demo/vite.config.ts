import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vite';

const source = (path: string): string => fileURLToPath(new URL(`../src/${path}`, import.meta.url));

export default defineConfig({
  base: './',
  resolve: {
    alias: {
      'hilbert-gpu/wgsl': source('wgsl.ts'),
      'hilbert-gpu/formats': source('formats/index.ts'),
      'hilbert-gpu/search': source('search/index.ts'),
      'hilbert-gpu': source('index.ts'),
    },
  },
  // Vite's scan misses what only a worker imports, and would reload the page on meeting it.
  optimizeDeps: { include: ['@observablehq/plot', 'papaparse'] },
  worker: { format: 'es' },
  build: { target: 'es2022' },
});
