import { defineConfig } from 'vite';
import { declarations } from './scripts/plugins/declarations.js';
import { minifyWgsl } from './scripts/plugins/minify-wgsl.js';
import { removeStale } from './scripts/plugins/remove-stale.js';
import { workers } from './scripts/plugins/workers.js';

export default defineConfig({
  plugins: [
    minifyWgsl,
    workers,
    declarations(['index', 'wgsl', 'formats/index', 'search/index']),
    removeStale,
  ],
  // Or Papa Parse would hand itself to a page's AMD loader, and not to us.
  define: { 'define.amd': 'false' },
  logLevel: 'warn',
  build: {
    target: 'es2022',
    minify: false,
    emptyOutDir: false,
    lib: {
      formats: ['es'],
      entry: {
        index: 'src/index.ts',
        node: 'src/node.ts',
        wgsl: 'src/wgsl.ts',
        formats: 'src/formats/index.ts',
        search: 'src/search/index.ts',
        cli: 'src/cli/main.ts',
      },
    },
    rolldownOptions: {
      // All else is bundled, so that a page can load dist/ as it is.
      external: [/^node:/],
      // Waiting for tsc is no slow plugin.
      checks: { bundlerTimings: false },
      // These comments would hold source paths.
      experimental: { attachDebugInfo: 'none' },
      output: {
        chunkFileNames: 'chunks/[name]-[hash].js',
        codeSplitting: {
          groups: [
            // A bundler emits a worker's file if it keeps any part of the module that starts the worker.
            { name: 'web-threads', test: /threads[\\/]script\.ts$/ },
          ],
        },
      },
    },
  },
});
