// The public surface of `hilbert-gpu/formats`.
export { FormatError } from './error.js';
export { type PointFile, readPoints } from './read.js';
export type { Format, ReadOptions } from './scan.js';
