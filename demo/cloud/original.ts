// A cloud as it comes: generated, or read from a visitor's file.
import { reorder } from 'hilbert-gpu';
import type { PointFile } from 'hilbert-gpu/formats';
import { generateScan } from '../../src/measure/scan.js';
import { colourNames, packColours, RGB } from './colours.js';

export interface FileSource {
  file: File;
  columns?: (string | number)[];
  /** Gives each axis the same length. */
  isStretched?: boolean;
}
export type CloudSource = { count: number } | FileSource;

export interface GivenCloud extends Pick<PointFile, 'count' | 'axes' | 'scales' | 'notes' | 'reorder'> {
  /** For the download. */
  name: string;
  positions: Float32Array | Float64Array;
  colours?: Uint32Array<ArrayBuffer>;
}

export function generate(count: number): GivenCloud {
  const positions = generateScan(count);
  const axes = ['x', 'y', 'z'];
  const properties = axes.map((axis) => `property float ${axis}\n`).join('');
  const header = `ply\nformat binary_little_endian 1.0\nelement vertex ${count}\n${properties}end_header\n`;
  return {
    name: 'scan.ply',
    count,
    axes,
    scales: [1, 1, 1],
    notes: [],
    positions,
    reorder: (order) => [new TextEncoder().encode(header), new Uint8Array(reorder(positions, order).buffer)],
  };
}

/** Only a reading tells which attributes a file has. The usual names come first, so most files are read once. */
async function readWithColours({ file, columns }: FileSource): Promise<PointFile> {
  const { readPoints } = await import('hilbert-gpu/formats');
  const bytes = await file.arrayBuffer();
  const readWith = (attributes: string[]) =>
    readPoints(bytes, file.name, { columns, attributes, invalid: 'last' });
  return readWith(RGB).catch(async () => {
    const plain = await readWith([]);
    const names = colourNames(plain);
    return names.length > 0 ? readWith(names).catch(() => plain) : plain;
  });
}

export async function read(source: FileSource): Promise<GivenCloud> {
  const { file } = source;
  const points = await readWithColours(source);
  const { format, count, dims, axes, scales, notes, positions, reorder } = points;
  if (dims < 2 || dims > 3) {
    throw new Error(
      `${file.name}: this page draws 2 or 3 axes, not ${dims}; name them with the \`columns\` option, with commas between`,
    );
  }
  const original = {
    name: file.name,
    count,
    axes,
    scales,
    notes,
    positions,
    reorder,
    colours: packColours(points),
  };
  if (format !== 'laz') return original;
  const name = `${file.name.replace(/(\.copc)?\.la[sz]$/i, '')}.las`;
  return { ...original, name, notes: [...notes, 'the download is uncompressed LAS'] };
}
