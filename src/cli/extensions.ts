// No command converts between formats, so an output's name must not promise that it does.
import { extensionOf, otherFormatNamed } from '../formats/other-formats.js';
import type { Format } from '../formats/scan.js';
import { UsageError } from './errors.js';

const FORMATS = new Map<string, Format>([
  ['las', 'las'],
  ['laz', 'laz'],
  ['ply', 'ply'],
  ...['csv', 'tsv', 'xyz', 'pts'].map((extension) => [extension, 'text'] as const),
]);

export function refuseLaz(path: string): void {
  if (extensionOf(path) !== 'laz') return;
  const las = path.replace(/(\.copc)?\.laz$/i, '.las');
  throw new UsageError(
    `cannot write LAZ: laz-perf does not compress. Write LAS with -o ${las}, then compress it with laszip or PDAL`,
  );
}

export function checkExtension(path: string = '', written: Format): void {
  const other = otherFormatNamed(path);
  if (!other && (FORMATS.get(extensionOf(path)) ?? written) === written) return;
  const what = written === 'text' ? 'text' : written.toUpperCase();
  const promise = other ? `, which promises ${other.what}` : '';
  throw new UsageError(
    `the output is ${what}, so it cannot be named ${path}${promise}; formats are not converted`,
  );
}
