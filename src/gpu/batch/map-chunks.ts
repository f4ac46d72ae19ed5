// Streams a call's input through a map pass, chunk by chunk.
import type { NumberArray } from '../../base/arrays.js';
import type { Axis32 } from '../../points/grid.js';
import { roundUp } from '../buffers.js';
import { computePass, type Resource } from '../passes/dispatch.js';
import { FAULTS_BYTES, MapPass, type MapProgram, recordBytes } from '../passes/map.js';
import { packParams } from '../passes/params.js';
import { type GpuCall, recordsWithin, streamChunks } from './call.js';
import type { Feed } from './feed.js';

export interface MapStream {
  feed: Feed;
  axes?: readonly Axis32[];
  /** The error for the first bad record. Without it, bad records are only counted. */
  fault?(index: number): Error;
  /** Called with the end of each chunk that is done. */
  onChunk(end: number): void;
}

/** An array to read the output back into, or buffers in which record `from` is to be the first. */
export type MapOutput = Uint32Array | { records: GPUBuffer; marks: GPUBuffer };

/** Maps the records from `from` up to `to`, and returns the number of bad ones. */
export type RunMap = (from: number, to: number, output: MapOutput) => Promise<number>;

/** Allocates for runs of up to `maxCount` records. */
export function createMapStream(
  call: GpuCall,
  program: MapProgram,
  maxCount: number,
  stream: MapStream,
): RunMap {
  const { device } = call.context;
  const { feed, axes, fault } = stream;
  const words = program.spec.outputWords;
  const size = Math.min(recordsWithin(device, Math.max(feed.layout.stride, words)), roundUp(maxCount, 4));
  const map = new MapPass(device, program, call.allocate);
  // One a lane: a driver can write straight into an idle buffer, but must stage a write to one in use.
  const inputs: GPUBuffer[] = [];
  let chunkOutput: GPUBuffer | undefined;

  return async (from, to, output) => {
    const readWords = 'marks' in output ? 0 : words;
    const outputsAt = (start: number): [Resource, Resource?] => {
      if ('marks' in output) {
        return [
          { buffer: output.records, offset: 4 * start * words },
          { buffer: output.marks, offset: 4 * start },
        ];
      }
      chunkOutput ??= call.allocate('output', 'data', recordBytes(size, words));
      return [chunkOutput];
    };
    let faults = 0;
    let parts: NumberArray[];
    await streamChunks(call, {
      total: to - from,
      size,
      readBytes: (count) => 4 * count * readWords + FAULTS_BYTES,
      prepare(start, count) {
        parts = feed.read(from + start, count);
      },
      record(encoder, start, count, readback, lane) {
        // A sort holds all its keys, and has no memory to spare for more than one.
        const slot = 'marks' in output ? 0 : lane;
        inputs[slot] ??= call.allocate('input', 'data', recordBytes(size, feed.layout.stride));
        const input = inputs[slot];
        for (const [column, part] of parts.entries()) {
          device.queue.writeBuffer(input, 4 * column * size, part as Uint32Array<ArrayBuffer>);
        }
        device.queue.writeBuffer(map.params, 0, packParams({ count, plane: size, axes }));
        encoder.clearBuffer(map.faults);
        computePass(encoder, (pass) => map.bind(input, ...outputsAt(start))(pass, count));
        if (chunkOutput) encoder.copyBufferToBuffer(chunkOutput, 0, readback, 0, 4 * count * words);
        encoder.copyBufferToBuffer(map.faults, 0, readback, 4 * count * readWords, FAULTS_BYTES);
      },
      receive(result, start, count) {
        const [faultCount, invertedFirst] = result.subarray(count * readWords);
        if (faultCount > 0 && fault) throw fault(from + start + ~invertedFirst);
        faults += faultCount;
        if (!('marks' in output)) output.set(result.subarray(0, count * words), (from + start) * words);
        stream.onChunk(from + start + count);
      },
    });
    return faults;
  };
}
