// Runs a tree's searches and reads their rows back, for any host.
import { createTree } from '../../src/search/index.js';
import { download, submit, upload } from './gpu-buffers.js';
import { dispatchOver } from './grid.js';
import { assertNearest } from './nearest-check.js';

/** The first `rows` rows of a search's two buffers, as `findNearest` gives them. */
export async function downloadRows(device, { indices, distances }, rows, k) {
  return {
    indices: await download(device, indices, rows * k),
    distances: await download(device, distances, rows * k, Float32Array),
  };
}

/** Rows from `tree_nearest` in a shader: for each of the tree's packed `points`, or else for each of `queries`. */
export async function rowsByShader(device, nearest, { dims, k, points, queries }) {
  const rows = (queries ?? points).length / dims;
  const axes = Array.from({ length: dims }, (_, axis) => `positions[${dims}u * row + ${axis}u]`);
  const code = `${nearest.wgsl}
@group(0) @binding(0) var<storage> positions: array<f32>;
@group(0) @binding(1) var<storage, read_write> indices: array<u32>;
@group(0) @binding(2) var<storage, read_write> distances: array<f32>;
@group(0) @binding(3) var<storage, read_write> counts: array<i32>;
@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= ${queries ? 'arrayLength(&counts)' : 'tree_count()'}) { return; }
  let row = ${queries ? 'id.x' : 'tree_index(id.x)'};
  let found = tree_nearest(tree_Position(${axes}));
  counts[row] = select(i32(found.count), -1 - i32(found.count), found.cutShort);
  ${Array.from({ length: k }, (_, j) => `indices[${k}u * row + ${j}u] = found.index[${j}]; distances[${k}u * row + ${j}u] = found.distance[${j}];`).join('\n  ')}
}`;
  const buffers = [queries ?? points, rows * k, rows * k, rows].map((data) => upload(device, data));
  await submit(device, (encoder) => {
    const module = device.createShaderModule({ label: "a user's search", code });
    const pipeline = device.createComputePipeline({ layout: 'auto', compute: { module } });
    dispatchOver(device, encoder, nearest, pipeline, buffers, rows);
  });
  const [, indices, distances, counts] = buffers;
  const found = await downloadRows(device, { indices, distances }, rows, k);
  // −1 stands for a search that was cut short.
  const result = { ...found, counts: await download(device, counts, rows, Int32Array) };
  for (const buffer of buffers) buffer.destroy();
  return result;
}

/** A tree and a search, with a function that builds, searches and compares with brute force. */
export async function searchOf(on, { dims = 3, k = 16, maxCount = 3000, maxQueries = undefined } = {}) {
  const tree = await createTree(on, { maxCount, dims });
  const nearest = await tree.createNearest({ k, maxQueries });
  const check = async (points, { queries, ...options } = {}, how = {}) => {
    const rows = (queries ?? points).length / dims;
    const given = queries && { queries: upload(on.device, queries), count: rows };
    await submit(on.device, (commands) => {
      tree.record(commands, { points: upload(on.device, points), count: points.length / dims });
      nearest.record(commands, { ...options, ...given });
    });
    const found = await downloadRows(on.device, nearest, rows, k);
    assertNearest(found, points, { dims, k, queries, ...options }, how);
    return found;
  };
  return { tree, nearest, check };
}
