// A sort with all points in memory, for a mesh and for `--adaptive`. The file is read twice: streamed for its
// positions, then whole for its records. So the two are never in memory together.
import { HeldFile } from '../../formats/held.js';
import { collectPositions } from '../../formats/read.js';
import { MAX_BYTES } from '../../formats/scan.js';
import { scalePositions } from '../../formats/units.js';
import { sortSync, spatialOrder } from '../../node.js';
import type { Flags } from '../flags.js';
import type { Input } from '../input.js';
import { keyingFor, scalesFor } from '../keying.js';
import { collectGarbage, machineMemory, showSize } from '../memory.js';
import { writeOutput } from '../output.js';
import type { Pass } from '../points.js';
import { showProgress } from '../progress.js';
import { StepMeter } from '../steps.js';
import type { FileSort, SortedFile } from './job.js';

/** Below this, what the collector leaves behind does not matter. */
const MANY_POINTS = 500_000;
/** Few enough points to stay in the first-level cache. */
const GROUP = 256;
/** An array that grows is held twice while it moves. */
const GROWTH = 2;
const SPAN_BYTES = 8;
/** What an engine's threads share for each point, beside a copy of its position. They keep it to the end. */
const SHARED_BYTES = 24;

/** The bytes that a LAZ file's records take once unpacked, and 0 for any other file. */
function unpackedBytes({ storage: { layout, packedStart } }: Pass, count: number): number {
  return layout && packedStart !== undefined ? count * layout.length : 0;
}

/** The peak for `count` points, as an estimate on the safe side. */
function memoryFor({ size, isHeld }: Input, flags: Flags, pass: Pass, count: number): number {
  const { dims, count: known } = pass;
  const { layout, mesh } = pass.storage;
  const unpacked = unpackedBytes(pass, count);
  const spans = mesh?.spans ?? (layout ? 0 : count);
  const positions = 8 * dims * (known === undefined ? GROWTH : 1);
  const sorting = count * (positions + (flags.adaptive ? 12 + 8 * dims : 4 + 4 * dims));
  const writing = size + 8 * count;
  return Math.max(sorting, writing) + GROWTH * (unpacked + SPAN_BYTES * spans) + (isHeld ? size : 0);
}

/** Refuses a file that does not fit. Without `--memory`, all that the machine has may be tried. */
export function checkRoom(input: Input, flags: Flags, pass: Pass, count: number): void {
  const { mesh } = pass.storage;
  const size = unpackedBytes(pass, count) || input.size;
  const needed = memoryFor(input, flags, pass, count);
  const limit = flags.memory ?? machineMemory();
  if (size <= MAX_BYTES && needed <= limit) return;
  const why = mesh?.reason ?? 'an adaptive order depends on all points at once';
  const problem =
    size > MAX_BYTES
      ? `at ${size} bytes it is past the limit of 4 GiB`
      : `that takes about ${showSize(needed)}, and ${flags.memory ? '--memory is' : 'the machine has'} ${showSize(limit)}`;
  const ways = [
    size <= MAX_BYTES && flags.memory ? 'raise --memory' : '',
    mesh ? '' : 'sort by keys, as with --variant continuous, which takes a file of any size',
  ].filter(Boolean);
  throw new Error(
    `${input.name}: it must be sorted in memory, since ${why}; but ${problem}${ways.length > 0 ? `. ${ways.join(', or ').replace(/^./, (first) => first.toUpperCase())}` : ''}`,
  );
}

/** Text does not tell its count, so the rows so far are taken to be typical. */
function readWithinRoom({ input, flags, pass }: FileSort, held: HeldFile): Promise<Float64Array> {
  return collectPositions(pass, (batch) => {
    const { spans, offset = 0 } = batch.stored ?? {};
    if (pass.format === 'text' && spans?.length) {
      checkRoom(input, flags, pass, (pass.survey.count * input.size) / (offset + spans[spans.length - 1]));
    }
    held.add(batch);
  });
}

function stepsAlong(positions: Float64Array, { dims, units }: Pass, order: Uint32Array): StepMeter {
  const steps = new StepMeter(dims, units);
  const group = new Float64Array(GROUP * dims);
  for (let done = 0; done < order.length; done += GROUP) {
    const count = Math.min(GROUP, order.length - done);
    // Axis by axis, since in a short loop the cache misses overlap.
    for (let axis = 0; axis < dims; axis++) {
      for (let i = 0; i < count; i++) group[i * dims + axis] = positions[order[done + i] * dims + axis];
    }
    steps.add(group.subarray(0, count * dims));
    showProgress('measuring', done, order.length);
  }
  return steps;
}

/** The engine, unless its threads would take more memory than there is. Results are the same on one thread. */
function sorterFor({ input, flags, engine, pass }: FileSort) {
  const { count } = pass.survey;
  const needed = memoryFor(input, flags, pass, count) + count * (8 * pass.dims + SHARED_BYTES);
  const fits = engine.backend === 'gpu' || needed <= (flags.memory ?? machineMemory() / 2);
  return fits ? engine : { sort: sortSync, spatialOrder };
}

async function orderPoints(job: FileSort, held: HeldFile): Promise<SortedFile & { order: Uint32Array }> {
  const { flags, pass } = job;
  const positions = await readWithinRoom(job, held);
  const sorter = sorterFor(job);
  const onProgress = (done: number, total: number): void => showProgress('sorting', done, total);
  if (!flags.adaptive) {
    const keying = keyingFor(flags, pass);
    const { order } = await sorter.sort(keying.curve, positions, { ...keying.options, onProgress });
    return { keying, order, steps: stepsAlong(positions, pass, order) };
  }
  const { chunk, within, invalid } = flags;
  const scales = scalesFor(flags, pass);
  if (scales) scalePositions(positions, scales);
  const order = await sorter.spatialOrder(positions, { dims: pass.dims, chunk, within, invalid, onProgress });
  if (scales)
    scalePositions(
      positions,
      scales.map((scale) => 1 / scale),
    );
  return { order, steps: stepsAlong(positions, pass, order) };
}

function* withProgress(pieces: Iterable<Uint8Array>, total: number | undefined): Generator<Uint8Array> {
  let done = 0;
  for (const piece of pieces) {
    yield piece;
    done += piece.length;
    showProgress('writing', done, total);
  }
}

/** `job.pass` was started for a file that is held. */
export async function sortWhole(job: FileSort): Promise<SortedFile> {
  const { input, flags, pass } = job;
  const held = new HeldFile(pass);
  const { keying, order, steps } = await orderPoints(job, held);
  if (order.length >= MANY_POINTS) collectGarbage();
  const bytes = await input.bytes();
  const size = pass.format === 'laz' ? undefined : bytes.length;
  await writeOutput(flags.output, withProgress(held.rewrite(bytes, order), size));
  return { keying, steps };
}
