// The arguments of the batched searches, checked once, in the form that both backends take.
import { outputArray } from '../base/arrays.js';
import { checkBoolean, checkChoice, checkInteger, show } from '../base/checks.js';
import { checkOptions } from '../base/options.js';
import { type CallOptions, checkCall } from '../points/jobs.js';
import { type Points, type PointView, viewPoints } from '../points/layout.js';
import { checkDistance, checkFloats, INDEX_OPTIONS, type IndexOptions, viewPositions } from './checks.js';
import { type PointIndex, TreeIndex } from './point-index.js';
import { type Coordinates, checkSize, floatType } from './sorted.js';

export interface SearchOptions extends IndexOptions, CallOptions {
  /** The positions to search from, a row each. Default: the points themselves. */
  queries?: Points;
  /** As `stride` and `offset`, which describe the points alone. */
  queryStride?: number;
  queryOffset?: number;
  /** Leaves each point out of its own row, by its index, so a coincident twin stays. It is an error with `queries`. */
  excludeSelf?: boolean;
}

export interface NearestOptions extends SearchOptions {
  /** The entries in a row. */
  k: number;
  /** Points farther than this are left out. */
  maxDistance?: number;
}

/** Where `findNearest` puts its rows. */
export interface NearestOutputOptions {
  /** With `false`, the result has indices alone. */
  distances?: boolean;
  /** Arrays to fill in place of new ones, each with `k` entries for every row. */
  out?: { indices?: Uint32Array; distances?: Float32Array | Float64Array };
}

export interface CountOptions extends SearchOptions {
  /** A point at just this distance counts. */
  radius: number;
}

export interface WithinOptions extends CountOptions {
  /** With `true`, the result has distances too. */
  distances?: boolean;
}

export interface SearchJob {
  points: PointView | TreeIndex;
  queries?: PointView;
  invalid: 'throw' | 'last';
  excludeSelf: boolean;
  /** One for each query, or else for each point. */
  rows: number;
}

export interface NearestJob extends SearchJob {
  k: number;
  maxDistance: number;
  out: { indices: Uint32Array; distances?: Coordinates };
}

export interface WithinJob extends SearchJob {
  radius: number;
  distances: boolean;
}

const OPTIONS = [
  ...INDEX_OPTIONS,
  'queries',
  'queryStride',
  'queryOffset',
  'excludeSelf',
  'signal',
  'onProgress',
];

/** 8 GiB of distances. */
const MAX_ENTRIES = 2 ** 30;

/** The checks of points do not know which of a call's two arrays they are given. */
export function aboutQueries<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    (error as Error).message = `queries: ${(error as Error).message}`;
    throw error;
  }
}

function viewQueries(
  dims: number,
  { queries, queryStride, queryOffset }: SearchOptions,
): PointView | undefined {
  if (queries !== undefined) {
    return aboutQueries(() =>
      checkSize(viewPoints(queries, dims, { stride: queryStride, offset: queryOffset })),
    );
  }
  if (queryStride === undefined && queryOffset === undefined) return undefined;
  throw new TypeError('queryStride and queryOffset describe queries, and there are none');
}

function checkIndex(index: TreeIndex, { dims = index.dims, stride, offset }: IndexOptions): TreeIndex {
  TreeIndex.treeOf(index);
  if (dims !== index.dims) throw new RangeError(`dims is ${dims}, but the index has ${index.dims}`);
  if (stride === undefined && offset === undefined) return index;
  throw new TypeError(
    'stride and offset apply to positions, not to an index; queries take queryStride and queryOffset',
  );
}

/** `own` names the options that only this call takes. */
function searchJob(
  call: string,
  positions: Points | PointIndex,
  options: SearchOptions,
  own: string[],
): SearchJob {
  checkOptions(call, options, [...own, ...OPTIONS]);
  checkCall(options);
  if (show(positions) === 'Object' && 'bytes' in positions && !(positions instanceof TreeIndex)) {
    throw new TypeError('a posted index is only its bytes; pass it through openIndex first');
  }
  const invalid = checkChoice('invalid', options.invalid, ['throw', 'last'] as const);
  const points =
    positions instanceof TreeIndex ? checkIndex(positions, options) : viewPositions(positions, options);
  const queries = viewQueries(points.dims, options);
  const excludeSelf = checkBoolean('excludeSelf', options.excludeSelf);
  if (excludeSelf && queries) {
    throw new TypeError('excludeSelf leaves a point out of its own row, so it cannot go with queries');
  }
  return { points, queries, invalid, excludeSelf, rows: (queries ?? points).count };
}

function checkRows(
  { points, queries }: SearchJob,
  length: number,
  options: NearestOutputOptions,
): NearestJob['out'] {
  const { out = {} } = options;
  if (show(out) !== 'Object') throw new TypeError(`out must be { indices, distances }, got ${show(out)}`);
  checkOptions('out', out, ['indices', 'distances']);
  const hasDistances = checkBoolean('distances', options.distances ?? true);
  if (!hasDistances && out.distances)
    throw new TypeError('distances is false, so out.distances would not be filled');
  const inputs = [
    ...(points instanceof TreeIndex ? [points.bytes] : points.arrays),
    ...(queries?.arrays ?? []),
  ];
  const indices = outputArray(Uint32Array, length, out.indices, inputs, 'out.indices');
  if (!hasDistances) return { indices };
  const size =
    out.distances === undefined ? 8 : checkFloats('out.distances', out.distances).BYTES_PER_ELEMENT;
  const others = [...inputs, indices];
  return {
    indices,
    distances: outputArray<Coordinates>(floatType(size), length, out.distances, others, 'out.distances'),
  };
}

export function nearestJob(
  positions: Points | PointIndex,
  options: NearestOptions & NearestOutputOptions,
): NearestJob {
  const job = searchJob('findNearest', positions, options, ['k', 'maxDistance', 'distances', 'out']);
  const k = checkInteger('k', options.k, 1);
  const maxDistance = checkDistance('maxDistance', options.maxDistance ?? Infinity);
  if (job.rows * k > MAX_ENTRIES) {
    throw new RangeError(
      `${job.rows} rows of ${k} are over the ${MAX_ENTRIES} entries of one call; give queries in batches`,
    );
  }
  return { ...job, k, maxDistance, out: checkRows(job, job.rows * k, options) };
}

export function withinJob(
  call: 'findWithin' | 'countWithin',
  positions: Points | PointIndex,
  options: WithinOptions,
): WithinJob {
  const job = searchJob(
    call,
    positions,
    options,
    call === 'findWithin' ? ['radius', 'distances'] : ['radius'],
  );
  const radius = checkDistance('radius', options.radius);
  return { ...job, radius, distances: checkBoolean('distances', options.distances) };
}
