import { existsSync } from 'node:fs';
import { format, parse } from 'node:path';
import { follow } from './output.js';

/** Spatial indices that name a LAS file's points by their places, and are found by its name: LAStools' and ArcGIS's. */
const INDICES = { lax: 'lasindex', lasx: 'ArcGIS' };

const isLas = (path: string): boolean => /^\.las$/i.test(parse(path).ext);

/** An index beside the output, or beside the file that it links to, was made for whatever had that name before. */
export function staleIndexNotes(output: string): string[] {
  if (!isLas(output)) return [];
  return [...new Set([output, follow(output)])].filter(isLas).flatMap(notesBeside);
}

function notesBeside(output: string): string[] {
  const { dir, name } = parse(output);
  return Object.entries(INDICES).flatMap(([extension, maker]) => {
    const paths = [extension, extension.toUpperCase()].map((ext) => format({ dir, name, ext: `.${ext}` }));
    const path = paths.find(existsSync);
    return path
      ? `the index ${path} is stale, and queries would miss points; delete it, or make it again with ${maker}`
      : [];
  });
}
