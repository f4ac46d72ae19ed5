import { checkChoice, checkInteger, show } from '../base/checks.js';
import { MAX_DIMS } from '../curve/shape.js';
import { ACCEPT_INVALID } from './error.js';
import { openLas } from './las/las.js';
import { otherFormatOf, SIGNATURE_BYTES } from './other-formats.js';
import { openPly } from './ply/ply.js';
import {
  MAX_BYTES,
  type PointBatch,
  pastLimit,
  type ReadOptions,
  type Scan,
  type ScanOptions,
} from './scan.js';
import type { Source } from './source.js';
import { BYTES } from './text/encoding.js';
import { openText } from './text/text.js';

export function checkReadOptions({
  columns,
  invalid,
  delimiter,
  decimal,
  attributes = [],
}: ReadOptions): void {
  if (!Array.isArray(attributes) || attributes.some((name) => typeof name !== 'string')) {
    throw new TypeError(`attributes must be an array of names, got ${show(attributes)}`);
  }
  checkChoice('invalid', invalid, ['throw', 'last']);
  checkChoice('decimal', decimal, ['.', ',']);
  if (delimiter !== undefined && !/^[\t !#-*,/:-@[-`{-~]$/.test(delimiter)) {
    throw new RangeError(`delimiter must be a tab, a space or one punctuation mark, got ${show(delimiter)}`);
  }
  if (columns === undefined) return;
  if (!Array.isArray(columns)) throw new TypeError(`columns must be an array, got ${show(columns)}`);
  checkInteger('the number of columns', columns.length, 1, MAX_DIMS);
  for (const column of columns) if (typeof column !== 'string') checkInteger('a column number', column, 1);
}

async function openFormat(source: Source, options: ScanOptions): Promise<Scan> {
  await source.fetch(SIGNATURE_BYTES);
  const start = BYTES.decode(source.bytes.subarray(0, SIGNATURE_BYTES));
  if (start.startsWith('LASF')) return openLas(source, options);
  if (/^(\xef\xbb\xbf)?ply[ \t]*[\r\n]/i.test(start)) return openPly(source, options);
  if (/^(\xff\xfe|\xfe\xff)ply[\r\n]/.test(start.replaceAll('\0', ''))) {
    throw source.fault(
      'byte 0',
      'the PLY file is saved as UTF-16, which the format forbids; save it as ASCII or UTF-8',
    );
  }
  const other = otherFormatOf(start, source.name);
  if (other) throw source.fault(undefined, `this is ${other.what}; ${other.advice}`);
  const claimed = /\.(las|laz|ply)$/i.exec(source.name)?.[1].toUpperCase();
  if (!claimed) return openText(source, options);
  const problem = start ? `it does not start with '${claimed === 'PLY' ? 'ply' : 'LASF'}'` : 'it is empty';
  throw source.fault('byte 0', `not a ${claimed} file: ${problem}`);
}

function firstNotFinite(positions: Float64Array): number {
  for (let i = 0; i < positions.length; i++) if (!Number.isFinite(positions[i])) return i;
  return -1;
}

async function* onlyFinite(source: Source, { axes, batches }: Scan): AsyncGenerator<PointBatch> {
  for await (const batch of batches) {
    const at = firstNotFinite(batch.positions);
    if (at >= 0) {
      const problem = `${axes[at % axes.length]} is ${batch.positions[at]}; ${ACCEPT_INVALID}`;
      throw source.fault(batch.place(Math.floor(at / axes.length)), problem);
    }
    yield batch;
  }
}

/** Tells the format from the first bytes, and reads and checks the header. */
export async function openScan(source: Source, options: ScanOptions): Promise<Scan> {
  checkReadOptions(options);
  if (options.held && (source.size ?? 0) > MAX_BYTES) {
    throw source.fault(undefined, pastLimit(`it has ${source.size} bytes`));
  }
  const scan = await openFormat(source, options);
  return options.invalid === 'last' ? scan : { ...scan, batches: onlyFinite(source, scan) };
}
