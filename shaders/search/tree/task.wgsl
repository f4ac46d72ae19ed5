// What the kernels that fill rows share. src/search/gpu/task.ts writes the task.

struct Task {
  // The largest packed square that counts, and the bits of the largest distance to report.
  limit: u32,
  maxDistance: u32,
  // Row r leaves out the point of index `firstSelf + r`, unless this is tree_NONE.
  firstSelf: u32,
  // The queries are the tree's own points.
  isOwn: u32,
  // The turns of loops that a thread may take in one dispatch.
  budget: u32,
  // Whether the tree is the first, and the last, of a cloud's parts.
  isFirstPart: u32,
  isLastPart: u32,
  // The entries of a row of the nearest, or of the window on all rows within a radius.
  entries: u32,
}

@group(0) @binding(3) var<uniform> task: Task;
@group(0) @binding(6) var<storage, read_write> indices: array<u32>;
// The bits of distances. Until a row of the nearest is final, its packed squares.
@group(0) @binding(7) var<storage, read_write> distances: array<u32>;

fn queryOf(point: tree_Record, row: u32) -> tree_Query {
  var query = tree_Query(point, row, task.limit);
  query.point.index = select(task.firstSelf + row, tree_NONE, task.firstSelf == tree_NONE);
  return query;
}

fn rankAt(entry: u32) -> tree_Rank {
  return tree_Rank(distances[entry], indices[entry]);
}

fn writeEntry(entry: u32, rank: tree_Rank, isFinal: bool) {
  indices[entry] = rank.y;
  distances[entry] = select(rank.x, tree_distanceOf(rank, task.maxDistance), isFinal);
}
