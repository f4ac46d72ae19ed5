// The arguments of `findNearest`, checked once, in the form that both backends take.
import { checkChoice, checkInteger, show } from '../base/checks.js';
import { checkOptions } from '../base/options.js';
import type { Call, EngineCore } from '../engine/call.js';
import { orderInCall } from '../engine/order.js';
import { sortOnCpu } from '../engine/threaded-sort.js';
import { type CallOptions, checkCall } from '../points/jobs.js';
import { type Points, type PointView, viewPoints } from '../points/layout.js';
import { checkDistance, INDEX_OPTIONS, type IndexOptions, viewPositions } from './checks.js';
import { MISSING, type Rows } from './nearest.js';
import { type PointIndex, TreeIndex } from './point-index.js';
import { allocateSorted, checkSize, copySteps, type SortedPoints } from './sorted.js';
import { buildTree, type Tree } from './tree.js';

export interface NearestOptions extends IndexOptions, CallOptions {
  /** The entries in a row. */
  k: number;
  /** The positions to search from, a row each. Default: the points themselves. */
  queries?: Points;
  /** As `stride` and `offset`, which describe the points alone. */
  queryStride?: number;
  queryOffset?: number;
  /** Points farther than this are left out. */
  maxDistance?: number;
}

export interface NearestJob {
  tree: Tree;
  /** The tree itself if the call gave none. Query `i` fills all of row `queries.order[i]`. */
  queries: SortedPoints;
  k: number;
  maxDistance: number;
  out: Rows;
}

const OPTIONS = [
  ...INDEX_OPTIONS,
  'k',
  'queries',
  'queryStride',
  'queryOffset',
  'maxDistance',
  'signal',
  'onProgress',
];

/** 8 GiB of distances. */
const MAX_ENTRIES = 2 ** 30;

/** The checks of points do not know which of a call's two arrays they are given. */
function aboutQueries<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    (error as Error).message = `queries: ${(error as Error).message}`;
    throw error;
  }
}

function viewQueries(
  dims: number,
  { queries, queryStride, queryOffset }: NearestOptions,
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
  if (dims !== index.dims) throw new RangeError(`dims is ${dims}, but the index has ${index.dims}`);
  if (stride === undefined && offset === undefined) return index;
  throw new TypeError(
    'stride and offset apply to positions, not to an index; queries take queryStride and queryOffset',
  );
}

/** Checks the arguments at once, and then builds the tree on the CPU, in a call that reports no progress. */
export async function nearestJob(
  core: EngineCore,
  positions: Points | PointIndex,
  options: NearestOptions,
): Promise<NearestJob> {
  checkOptions('findNearest', options, OPTIONS);
  checkCall(options);
  if (show(positions) === 'Object' && 'bytes' in positions && !(positions instanceof TreeIndex)) {
    throw new TypeError('a posted index is only its bytes; pass it through openIndex first');
  }
  const k = checkInteger('k', options.k, 1);
  const maxDistance = checkDistance('maxDistance', options.maxDistance ?? Infinity);
  const invalid = checkChoice('invalid', options.invalid, ['throw', 'last'] as const);
  const source =
    positions instanceof TreeIndex ? checkIndex(positions, options) : viewPositions(positions, options);
  const queryView = viewQueries(source.dims, options);
  const rows = (queryView ?? source).count;
  if (rows * k > MAX_ENTRIES) {
    throw new RangeError(
      `${rows} rows of ${k} are over the ${MAX_ENTRIES} entries of one call; give queries in batches`,
    );
  }
  const sort = async (call: Call, view: PointView): Promise<SortedPoints> => {
    const order = await orderInCall(call, { view, within: 'path', invalid: 'last' }, (job) =>
      sortOnCpu(call, job),
    );
    const allocate = () => allocateSorted(view, order, invalid);
    const sorted = view === queryView ? aboutQueries(allocate) : allocate();
    await call.run(copySteps(view, sorted));
    return sorted;
  };
  const build = async (call: Call): Promise<[Tree, SortedPoints]> => {
    const tree = source instanceof TreeIndex ? TreeIndex.treeOf(source) : buildTree(await sort(call, source));
    return [tree, queryView ? await sort(call, queryView) : tree];
  };
  const route = { count: source.count + rows, crossover: Infinity, onGpu: build, onCpu: build };
  const [tree, queries] = await core.run({ signal: options.signal }, route);
  const out = { indices: new Uint32Array(rows * k), distances: new Float64Array(rows * k) };
  // No backend fills the row of an invalid query, or any row if there are no points.
  if (queries.count < rows || tree.count === 0) {
    out.indices.fill(MISSING);
    out.distances.fill(Infinity);
  }
  return { tree, queries, k, maxDistance, out };
}
