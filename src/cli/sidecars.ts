import { existsSync, lstatSync, realpathSync } from 'node:fs';
import { format, parse } from 'node:path';

/** Spatial indices that name a LAS file's points by their places, and are found by its name: LAStools' and ArcGIS's. */
const INDICES = { lax: 'lasindex', lasx: 'ArcGIS' };

/** An index beside the output, or beside the file that it links to, was made for whatever had that name before. */
export function staleIndexNotes(output: string): string[] {
  const isLink = /\.las$/i.test(output) && lstatSync(output, { throwIfNoEntry: false })?.isSymbolicLink();
  return [output, ...(isLink && existsSync(output) ? [realpathSync(output)] : [])].flatMap(notesBeside);
}

function notesBeside(output: string): string[] {
  const { dir, name, ext } = parse(output);
  if (!/^\.las$/i.test(ext)) return [];
  return Object.entries(INDICES).flatMap(([extension, maker]) => {
    const paths = [extension, extension.toUpperCase()].map((ext) => format({ dir, name, ext: `.${ext}` }));
    const path = paths.find(existsSync);
    return path
      ? `the index ${path} is stale, and queries would miss points; delete it, or make it again with ${maker}`
      : [];
  });
}
