// Inlines shaders without their comments, since a user's minifier cannot see into a string.
import { readFileSync } from 'node:fs';
import type { Plugin } from 'vite';

/** Leaves the layout and the `// unroll` marks, which src/gpu/code/assemble.ts reads. */
export function minify(source: string): string {
  return source.replace(/ *\/\/(?! unroll$).*/gm, '').replace(/^\n+/gm, '');
}

export const minifyWgsl: Plugin = {
  name: 'minify-wgsl',
  enforce: 'pre',
  load(id) {
    if (!id.endsWith('.wgsl?raw')) return null;
    const source = readFileSync(id.slice(0, -'?raw'.length), 'utf8');
    return `export default ${JSON.stringify(minify(source))};`;
  },
};
