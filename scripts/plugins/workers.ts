// Builds each worker as one file with no imports, so that any bundler can copy it and any server can serve it. The
// words that start it stay as they are, for a user's bundler to find.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build, normalizePath, type Plugin } from 'vite';

const ROOT = normalizePath(fileURLToPath(new URL('../../', import.meta.url)));
/** The library's has a name that no file of a user's has: a bundle that lacks it would start that file instead. */
const FILES: Record<string, string> = {
  'src/worker.ts': 'hilbert-gpu-worker.js',
  'src/cli/worker.ts': 'cli-worker.js',
};
const URL_OF_WORKER = /(?<=new URL\()'([./]+worker\.ts)'(?=, import\.meta\.url\))/;
/** Stands for the path while Vite, which would bundle the worker its own way, looks at the code. */
const MARK = /\bWORKER_FILE_(\d)\b/g;

async function bundle(entry: string, minify: boolean): Promise<string> {
  const result = await build({
    configFile: false,
    logLevel: 'warn',
    build: {
      ssr: ROOT + entry,
      target: 'es2022',
      write: false,
      rolldownOptions: { experimental: { attachDebugInfo: 'none' }, output: { comments: false, minify } },
    },
  });
  if (!('output' in result)) throw new Error(`${entry} gave no bundle`);
  // So that it also runs as a script: Next.js, for one, copies it to where Node takes a .js file for CommonJS.
  return `'use strict';\n${result.output[0].code.replace(/\bexport ?\{\};\s*$/, '')}`;
}

/** Tests import the source, which Node cannot start as a thread. Several processes may write the file at once. */
function cached(code: string): string {
  const file = `${ROOT}.cache/workers/${createHash('sha1').update(code).digest('hex')}.js`;
  if (!existsSync(file)) {
    mkdirSync(posix.dirname(file), { recursive: true });
    writeFileSync(`${file}.${process.pid}`, code);
    renameSync(`${file}.${process.pid}`, file);
  }
  return pathToFileURL(file).href;
}

export const workers: Plugin = {
  name: 'workers',
  enforce: 'pre',
  async transform(code, id) {
    const path = id.startsWith(`${ROOT}src/`) && URL_OF_WORKER.exec(code)?.[1];
    if (!path) return null;
    const entry = posix.join(id.slice(ROOT.length), '..', path);
    const isBuild = this.environment.mode === 'build';
    // A page may load the file as it is, past its own bundler's minifier.
    const source = await bundle(entry, isBuild);
    if (!isBuild) return code.replace(URL_OF_WORKER, `String(${JSON.stringify(cached(source))})`);
    this.emitFile({ type: 'asset', fileName: FILES[entry], source });
    return code.replace(URL_OF_WORKER, `WORKER_FILE_${Object.keys(FILES).indexOf(entry)}`);
  },
  renderChunk(code, { fileName }) {
    return code.replace(MARK, (_, index) => {
      const path = posix.relative(posix.dirname(fileName), Object.values(FILES)[index]);
      return JSON.stringify(path.startsWith('.') ? path : `./${path}`);
    });
  },
};
