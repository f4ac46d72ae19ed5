import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const folder = fileURLToPath(new URL('../../../shared/points/', import.meta.url));

/** The path of a public point file. Without the folder the test skips, or fails in CI. */
export function sharedPoints(context, name) {
  if (!existsSync(folder)) {
    const reason = 'the public point files are not in ../shared/points';
    if (process.env.CI) throw new Error(reason);
    context.skip(reason);
  }
  return folder + name;
}
