import { collectPositions } from '../../formats/read.js';
import { runBench } from '../bench.js';
import { UsageError } from '../errors.js';
import type { Flags } from '../flags.js';
import { withInput } from '../input.js';
import { keyingOf, scalesFor } from '../keying.js';
import { startPass } from '../points.js';
import { clearProgress } from '../progress.js';

/** The proportions of the scan that is generated when there is no file. */
const GENERATED_BOUNDS = { min: [0, 0, 0], max: [1000, 1000, 100] };

function readScan(flags: Flags, path: string) {
  return withInput(path, async (input) => {
    const pass = await startPass(input, flags, 'reading');
    const points = await collectPositions(pass);
    clearProgress();
    return {
      scan: { name: input.name, points, dims: pass.dims, scales: scalesFor(flags, pass) },
      found: pass.survey.bounds,
    };
  });
}

export async function bench(flags: Flags): Promise<void> {
  const { file, bits, keyBits, variant, cells, bounds, fit, invalid, backend, kernel, json } = flags;
  if (file === undefined && cells) throw new UsageError('--cells needs a file');
  const { scan, found } =
    file === undefined ? { scan: undefined, found: GENERATED_BOUNDS } : await readScan(flags, file);
  const keying = keyingOf(flags, found.min.length, found);
  await runBench({
    scan,
    curve: bits || keyBits || variant || cells ? keying.curve : undefined,
    options: cells
      ? { bounds: keying.options.bounds, fit: keying.options.fit, invalid }
      : { bounds, fit, invalid },
    backend,
    kernel,
    json,
  });
}
