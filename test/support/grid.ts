// A user's shader over a neighbour grid, and brute force to check it by. For any host.
import { download, submit, upload } from './gpu-buffers.js';

/** For each centre and each point: how often the search found it, and the distance that it gave. */
const codeOf = (wgsl, dims, within) => `${wgsl}
@group(0) @binding(0) var<storage> centres: array<vec4f>;
@group(0) @binding(1) var<storage, read_write> found: array<vec2f>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  if (id.x >= arrayLength(&centres)) { return; }
  let centre = centres[id.x].${'xyz'.slice(0, dims)};
  var near = ${within ? 'grid_nearWithin(centre, centres[id.x].w)' : 'grid_near(centre)'};
  while (grid_nextCell(&near)) {
    while (grid_nextPoint(&near)) {
      let at = id.x * (arrayLength(&found) / arrayLength(&centres)) + near.index;
      let isSound = grid_index(near.place) == near.index && near.place < grid_count();
      found[at] = vec2f(found[at].x + select(0.5, 1.0, isSound), near.distance);
    }
  }
}`;

/** Runs a shader with workgroups of 64, `buffers[n]` at binding n of group 0, and a grid or a tree's search as group 1. */
export function dispatchOver(device, encoder, grid, pipeline, buffers, threads) {
  const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.setBindGroup(1, grid.bindGroup(pipeline));
  pass.dispatchWorkgroups(Math.ceil(threads / 64));
  pass.end();
}

export const pipelineOf = (device, code, layout = 'auto') =>
  device.createComputePipeline({ layout, compute: { module: device.createShaderModule({ code }) } });

/** Points, which are lists of coordinates, as f32 records. */
export function interleave(points, stride, offset = 0) {
  const words = new Float32Array(offset + Math.max(1, points.length) * stride).fill(Number.NaN);
  for (const [i, point] of points.entries()) words.set(point, offset + i * stride);
  return words;
}

/**
 * A function that records `input`, searches around each of `centres`, and throws unless each search finds just
 * the `points` within the radius, once each. Within `slack` of the radius either answer will do.
 * `within(row)` gives each search a radius of its own.
 */
export function gridChecker(
  device,
  grid,
  { radius, bounds, dims = bounds?.min.length ?? 3, periodic },
  within,
) {
  const pipeline = pipelineOf(device, codeOf(grid.wgsl, dims, within));
  const gapOf = (a, b, axis) => {
    const gap = Math.fround(a) - Math.fround(b);
    const period = periodic ? bounds.max[axis] - bounds.min[axis] : 0;
    return period ? gap - period * Math.round(gap / period) : gap;
  };
  return async (input, points, centres = points, slack = 1e-6 * radius) => {
    const columns = Math.max(1, points.length);
    const searches = interleave(centres, 4).map((word, i) => (within && i % 4 === 3 ? within(i >> 2) : word));
    const buffers = [upload(device, searches), upload(device, 2 * columns * (centres.length || 1))];
    await submit(device, (encoder) => {
      grid.record(encoder, input);
      dispatchOver(device, encoder, grid, pipeline, buffers, centres.length);
    });
    const found = await download(device, buffers[1], undefined, Float32Array);
    for (const buffer of buffers) buffer.destroy();
    let pairs = 0;
    for (const [row, centre] of centres.entries()) {
      const reach = within ? Math.min(within(row), radius) : radius;
      for (let index = 0; index < columns; index++) {
        const [times, given] = [0, 1].map((word) => found[2 * (row * columns + index) + word]);
        const point = points[index] ?? [Number.NaN];
        const distance = Math.hypot(...point.map((value, axis) => gapOf(value, centre[axis], axis)));
        const isRight =
          times === 0
            ? !(distance <= reach - slack)
            : times === 1 && distance <= reach + slack && Math.abs(given - distance) <= slack + 1e-6 * radius;
        if (!isRight) {
          throw new Error(
            `[${point}] is ${distance} from [${centre}]; it was found ${times} times, at ${given}`,
          );
        }
        pairs += times;
      }
    }
    return pairs;
  };
}
