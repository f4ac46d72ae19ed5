// No command converts between formats, so an output's name must not promise that it does.
import type { Format } from '../formats/scan.js';
import { UsageError } from './errors.js';

const FORMATS: Record<string, Format> = {
  las: 'las',
  laz: 'laz',
  ply: 'ply',
  csv: 'text',
  tsv: 'text',
  xyz: 'text',
  pts: 'text',
};

export function extensionOf(path: string = ''): string {
  return /\.(\w{3})$/.exec(path)?.[1].toLowerCase() ?? '';
}

export function refuseLaz(path: string): void {
  if (extensionOf(path) !== 'laz') return;
  const las = path.replace(/(\.copc)?\.laz$/i, '.las');
  throw new UsageError(
    `cannot write LAZ: laz-perf does not compress. Write LAS with -o ${las}, then compress it with laszip or PDAL`,
  );
}

export function checkExtension(path: string | undefined, written: Format): void {
  const promised = FORMATS[extensionOf(path)];
  if (promised === undefined || promised === written) return;
  const what = written === 'text' ? 'text' : written.toUpperCase();
  throw new UsageError(`the output is ${what}, so it cannot be named ${path}; formats are not converted`);
}
