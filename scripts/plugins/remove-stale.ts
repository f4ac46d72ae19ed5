import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Plugin } from 'vite';

/** Removes what earlier builds left, once the new files are written: a rebuild never leaves dist empty. */
export const removeStale: Plugin = {
  name: 'remove-stale',
  writeBundle({ dir = 'dist' }, bundle) {
    const written = Object.keys(bundle);
    for (const path of readdirSync(dir, { recursive: true, encoding: 'utf8' })) {
      const name = path.replaceAll('\\', '/');
      if (written.some((file) => file === name || file.startsWith(`${name}/`))) continue;
      rmSync(join(dir, path), { recursive: true, force: true });
    }
  },
};
