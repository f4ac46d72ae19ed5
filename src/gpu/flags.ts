// WebGPU's flag values. Under Node the GPUBufferUsage global exists only if the user installs it.

export const USAGE = {
  MAP_READ: 0x1,
  COPY_SRC: 0x4,
  COPY_DST: 0x8,
  INDEX: 0x10,
  VERTEX: 0x20,
  UNIFORM: 0x40,
  STORAGE: 0x80,
  INDIRECT: 0x100,
  QUERY_RESOLVE: 0x200,
} as const;

export const MAP_MODE_READ = 0x1;

const COPY = USAGE.COPY_SRC | USAGE.COPY_DST;

/** The kinds of buffer that the library makes. Data can also be drawn from. */
export const BUFFER_KINDS = {
  data: USAGE.STORAGE | USAGE.VERTEX | USAGE.INDEX | COPY,
  params: USAGE.STORAGE | USAGE.UNIFORM | COPY,
  dispatch: USAGE.STORAGE | USAGE.INDIRECT | COPY,
  readback: USAGE.MAP_READ | USAGE.COPY_DST,
} as const;

export type BufferKind = keyof typeof BUFFER_KINDS;
