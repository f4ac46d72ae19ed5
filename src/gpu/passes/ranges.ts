// Parts of buffers.
import { Cache } from '../../base/cache.js';
import type { Resource } from './dispatch.js';

/** In bytes. */
export type Range = Required<GPUBufferBinding>;

export function rangeOf(resource: Resource): Range {
  const {
    buffer,
    offset = 0,
    size = buffer.size - offset,
  } = 'buffer' in resource ? resource : { buffer: resource };
  return { buffer, offset, size };
}

interface Bound<T> {
  next: WeakMap<GPUBuffer, Bound<T>>;
  byOffsets: Cache<T>;
}

/** Binds each set of ranges once, however many frames use it, and keeps no buffer alive. */
export function perRanges<T>(create: (...ranges: Range[]) => T): (ranges: Range[]) => T {
  const empty = (): Bound<T> => ({ next: new WeakMap(), byOffsets: new Cache(256) });
  const root = empty();
  return (ranges) => {
    let bound = root;
    for (const { buffer } of ranges) {
      const next = bound.next.get(buffer) ?? empty();
      bound.next.set(buffer, next);
      bound = next;
    }
    return bound.byOffsets.get(`${ranges.map(({ offset, size }) => [offset, size])}`, () =>
      create(...ranges),
    );
  };
}
