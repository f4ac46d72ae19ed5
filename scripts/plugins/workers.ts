// Builds the workers that the library starts. Each becomes an entry that shares the library's chunks, and the
// words that start it stay as they are, for a user's bundler to find. See `Script` in src/threads/work.ts.
import { basename, dirname, join, posix } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build, normalizePath, type Plugin } from 'vite';

const SOURCE = normalizePath(fileURLToPath(new URL('../../src/', import.meta.url)));
const PATH = "'./worker.ts'";
/** Stands for the path while Vite, which would bundle the worker apart, looks at the code. */
const MARK = /\bWORKER_OF_(\w+)/g;

/** Tests import the source, which Node cannot start as a thread, so they get a bundle of it. */
async function bundled(entry: string, name: string): Promise<string> {
  const outDir = join(SOURCE, '../.cache/workers');
  const result = await build({
    configFile: false,
    logLevel: 'warn',
    build: {
      ssr: entry,
      outDir,
      emptyOutDir: false,
      rolldownOptions: { output: { entryFileNames: `${name}-[hash].js` } },
    },
  });
  if (!('output' in result)) throw new Error(`${entry} gave no bundle`);
  return pathToFileURL(join(outDir, result.output[0].fileName)).href;
}

export const workers: Plugin = {
  name: 'workers',
  enforce: 'pre',
  async transform(code, id) {
    if (!id.startsWith(SOURCE) || !code.includes(`?.(${PATH}`)) return null;
    const entry = join(dirname(id), 'worker.ts');
    const name = basename(dirname(id));
    if (this.environment.mode !== 'build')
      return code.replaceAll(PATH, `String(${JSON.stringify(await bundled(entry, name))})`);
    this.emitFile({ type: 'chunk', id: entry, fileName: `workers/${name}.js` });
    return code.replaceAll(PATH, `WORKER_OF_${name}`);
  },
  renderChunk(code, { fileName }) {
    return code.replace(MARK, (_, name) => {
      const path = posix.relative(posix.dirname(fileName), `workers/${name}.js`);
      return JSON.stringify(path.startsWith('.') ? path : `./${path}`);
    });
  },
};
