import { readFileSync } from 'node:fs';
import { defineConfig, type Plugin } from 'vite';
import manifest from './package.json' with { type: 'json' };
import { declarations } from './scripts/plugins/declarations.js';
import { removeStale } from './scripts/plugins/remove-stale.js';

const packages = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies });

/** Inlines a shader without its comments. `// unroll` marks and indentation stay: the assembler reads them. */
const compactWgsl: Plugin = {
  name: 'compact-wgsl',
  enforce: 'pre',
  load(id) {
    if (!id.endsWith('.wgsl?raw')) return null;
    const code = readFileSync(id.slice(0, -'?raw'.length), 'utf8')
      .replace(/ *\/\/(?! unroll$).*/gm, '')
      .replace(/^\n+/gm, '');
    return `export default ${JSON.stringify(code)};`;
  },
};

export default defineConfig({
  plugins: [compactWgsl, declarations(['index', 'wgsl', 'formats/index']), removeStale],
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
        cli: 'src/cli/main.ts',
      },
    },
    rolldownOptions: {
      external: (id) =>
        id.startsWith('node:') || packages.some((name) => id === name || id.startsWith(`${name}/`)),
      // Waiting for tsc is no slow plugin.
      checks: { bundlerTimings: false },
      // These comments would hold source paths.
      experimental: { attachDebugInfo: 'none' },
      output: { chunkFileNames: 'chunks/[name]-[hash].js' },
    },
  },
});
