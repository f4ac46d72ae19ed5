// One pass over a point file, as every command makes it.
import type { Curve } from '../curve/curve.js';
import { ACCEPT_INVALID, quote } from '../formats/error.js';
import { openScan } from '../formats/open.js';
import type { PointBatch, Scan } from '../formats/scan.js';
import type { Source } from '../formats/source.js';
import { UsageError } from './errors.js';
import type { Flags } from './flags.js';
import type { Input } from './input.js';
import { keyingOf } from './keying.js';
import { Survey } from './survey.js';

export interface Pass extends Scan {
  dims: number;
  /** The name of the column that keys are written under, if any. */
  keyColumn?: string;
  /** Of the batches so far. */
  survey: Survey;
  /** With `--cells --invalid last`, turns what is no cell into NaN, as it is in the batches. */
  screen(positions: Float64Array): void;
}

/** Refuses what is no cell of the grid or, with `--invalid last`, turns it into NaN. */
function checkCells(
  source: Source,
  flags: Flags,
  curve: Curve,
  axes: string[],
  { positions, place }: Pick<PointBatch, 'positions' | 'place'>,
): void {
  const tops = curve.bits.map((bits) => 2 ** bits - 1);
  for (let i = 0; i < positions.length; i++) {
    const [value, axis] = [positions[i], i % curve.dims];
    if (Number.isInteger(value) && value >= 0 && value <= tops[axis]) continue;
    if (flags.invalid !== 'last') {
      const problem = `${axes[axis]} is ${value}, expected a cell from 0 to ${tops[axis]}; ${ACCEPT_INVALID}`;
      throw source.fault(place(Math.floor(i / curve.dims)), problem);
    }
    positions[i] = Number.NaN;
  }
}

/** Reads the header, and refuses flags that do not suit the file before any point is read. */
export async function startPass(
  input: Input,
  flags: Flags,
  stage: string,
  held: boolean = false,
): Promise<Pass> {
  const source = input.source(stage);
  // With `--rows` the key is not appended to the file's own text, so the file need not be text.
  const newColumn = flags.rows ? undefined : flags.keyColumn;
  const scan = await openScan(source, { ...flags, held, newColumn, withAttributes: flags.rows });
  if (newColumn !== undefined && scan.format !== 'text') {
    throw new UsageError(`--key-column is for text files, and ${input.name} is ${scan.format.toUpperCase()}`);
  }
  const keyColumn = flags.keyColumn ?? (flags.rows ? 'key' : undefined);
  if (keyColumn && scan.attributes.some(({ name }) => name.toLowerCase() === keyColumn.toLowerCase())) {
    throw source.fault(
      undefined,
      `it already has a column named ${quote(keyColumn)}; give another with --key-column`,
    );
  }
  const dims = scan.axes.length;
  const units = flags.cells ? undefined : scan.units;
  const survey = new Survey(dims, flags.bounds, units);
  // The kernels of a fitted curve are known only with its bounds.
  const isFitted = !flags.bits && !flags.bounds && !flags.cells;
  const { curve } = keyingOf(isFitted ? { ...flags, kernel: undefined } : flags, dims, survey.bounds);

  async function* batches(): AsyncGenerator<PointBatch> {
    for await (const batch of scan.batches) {
      if (flags.cells) checkCells(source, flags, curve, scan.axes, batch);
      survey.add(batch);
      yield batch;
    }
  }
  function screen(positions: Float64Array): void {
    if (flags.cells) checkCells(source, flags, curve, scan.axes, { positions, place: () => '' });
  }
  return { ...scan, batches: batches(), dims, units, keyColumn, survey, screen };
}

export async function surveyPoints(input: Input, flags: Flags): Promise<Pass> {
  const pass = await startPass(input, flags, 'reading');
  for await (const _batch of pass.batches);
  return pass;
}
