// Times work that is recorded into a command encoder, apart from any transfer.
import { BUFFER_KINDS, MAP_MODE_READ, USAGE } from '../gpu/flags.js';
import { type Contender, LEAST_MS } from './race.js';

export function uploadWords(device: GPUDevice, words: Uint32Array | Float32Array): GPUBuffer {
  const buffer = device.createBuffer({ size: Math.max(16, words.byteLength), usage: BUFFER_KINDS.data });
  device.queue.writeBuffer(buffer, 0, words as Uint32Array<ArrayBuffer>);
  return buffer;
}

export async function readWords(device: GPUDevice, source: GPUBuffer, length: number): Promise<Uint32Array> {
  const readback = device.createBuffer({ size: 4 * length, usage: BUFFER_KINDS.readback });
  try {
    const encoder = device.createCommandEncoder();
    encoder.copyBufferToBuffer(source, 0, readback, 0, 4 * length);
    device.queue.submit([encoder.finish()]);
    await readback.mapAsync(MAP_MODE_READ);
    return new Uint32Array(readback.getMappedRange().slice(0));
  } finally {
    readback.destroy();
  }
}

/** Reads a result and then clears it, so that the next check needs a new one. */
export async function takeWords(device: GPUDevice, source: GPUBuffer, length: number): Promise<Uint32Array> {
  const words = await readWords(device, source, length);
  const encoder = device.createCommandEncoder();
  encoder.clearBuffer(source);
  device.queue.submit([encoder.finish()]);
  return words;
}

/** Throws at the first difference, and else spoils `actual`, so that the next check needs a new result. */
export function verifyWords(what: string, actual: Uint32Array, expected: Uint32Array): void {
  for (let i = 0; i < Math.max(actual.length, expected.length); i++) {
    if (actual[i] !== expected[i])
      throw new Error(`${what} is wrong: word ${i} is ${actual[i]}, expected ${expected[i]}`);
  }
  actual.fill(0);
}

export const hasTimestamps = (device: GPUDevice): boolean => device.features.has('timestamp-query');

export type RecordWork = (
  encoder: GPUCommandEncoder,
  timestampWrites?: GPUComputePassTimestampWrites,
) => void;

/** Two pieces of work in a row, timed from the start of the first to the end of the second. */
export function inSequence(first: RecordWork, second: RecordWork): RecordWork {
  return (encoder, writes) => {
    const only = (end: 'beginningOfPassWriteIndex' | 'endOfPassWriteIndex') =>
      writes?.[end] === undefined ? undefined : { querySet: writes.querySet, [end]: writes[end] };
    first(encoder, only('beginningOfPassWriteIndex'));
    second(encoder, only('endOfPassWriteIndex'));
  };
}

/** Milliseconds for one of `repeats` runs: by GPU timestamps where there are any, else by the clock. */
export async function timeOnGpu(device: GPUDevice, record: RecordWork, repeats: number): Promise<number> {
  const querySet = hasTimestamps(device) ? device.createQuerySet({ type: 'timestamp', count: 2 }) : undefined;
  const stamps = device.createBuffer({ size: 16, usage: USAGE.QUERY_RESOLVE | USAGE.COPY_SRC });
  try {
    device.pushErrorScope('validation');
    const start = performance.now();
    const encoder = device.createCommandEncoder();
    for (let i = 0; i < repeats; i++) {
      const ends = {
        ...(i === 0 && { beginningOfPassWriteIndex: 0 }),
        ...(i === repeats - 1 && { endOfPassWriteIndex: 1 }),
      };
      record(encoder, querySet && Object.keys(ends).length > 0 ? { querySet, ...ends } : undefined);
    }
    if (querySet) encoder.resolveQuerySet(querySet, 0, 2, stamps, 0);
    device.queue.submit([encoder.finish()]);
    const [error, words] = await Promise.all([device.popErrorScope(), readWords(device, stamps, 4)]);
    const byClock = performance.now() - start;
    if (error) throw new Error(error.message);
    const [first, last] = new BigUint64Array(words.buffer);
    // A browser rounds timestamps, so a short run can read as no time at all.
    return (last > first ? Number(last - first) / 1e6 : byClock) / repeats;
  } finally {
    querySet?.destroy();
    stamps.destroy();
  }
}

export function kernelContender(
  name: string,
  device: GPUDevice,
  record: RecordWork,
  results: [buffer: GPUBuffer, expected: Uint32Array][],
): Contender {
  let repeats = 1;
  return {
    name,
    async run() {
      const time = await timeOnGpu(device, record, repeats);
      repeats = Math.min(64, Math.ceil(LEAST_MS / time));
      return time;
    },
    async verify() {
      for (const [buffer, expected] of results) {
        verifyWords(name, await takeWords(device, buffer, expected.length), expected);
      }
    },
  };
}
