import { createSurface } from '../common/canvas.js';
import { bindBuffers, submit } from '../common/gpu.js';
import { clamp } from '../common/numbers.js';
import { EYE, FIT, type Orbit } from '../common/orbit.js';
import { rampWgsl } from '../common/ramp.js';
import boxesWgsl from './boxes.wgsl?raw';
import { RUNS, runLength } from './runs.js';
import sceneWgsl from './scene.wgsl?raw';
import shadeWgsl from './shade.wgsl?raw';
import splatWgsl from './splat.wgsl?raw';

export interface Picture {
  points: GPUBuffer;
  count: number;
  dims: number;
  /** Without it, the points are coloured in file order. */
  order?: GPUBuffer;
  /** A word for each point: its red, green and blue from the low byte up. They take the place of the order's. */
  colours?: GPUBuffer;
  /** A word for each point: its normal, as three signed bytes. */
  normals?: GPUBuffer;
  /** Draws only the points whose rank is below `drawn`. */
  detail?: { ranks: GPUBuffer; drawn: number };
  /** To draw: for each run, its three minima and then its maxima. */
  boxes?: Float32Array<ArrayBuffer>;
  /** The share of the order to colour. */
  share: number;
  /** A flat cloud, seen at a slant, needs less height than its sphere. */
  isFlat: boolean;
}

const SCENE_BYTES = 112;
const BOX_BYTES = 24;
const WORKGROUP_SIZE = 128;

/** As `Scene` in scene.wgsl. */
function packScene(
  picture: Picture,
  { axes, pan, zoom }: Orbit,
  { width, height }: HTMLCanvasElement,
): ArrayBuffer {
  const { count, dims, order, colours, normals, detail, share, isFlat } = picture;
  const drawn = detail?.drawn ?? count;
  const scale = zoom * Math.min(FIT * width, (isFlat ? 0.62 : FIT) * height);
  // Wide enough to close the gaps, if the points lie on a surface.
  const pointSize = clamp(Math.ceil((2.5 * scale) / Math.sqrt(drawn)), 1, 6);
  const bytes = new ArrayBuffer(SCENE_BYTES);
  const [floats, words] = [new Float32Array(bytes), new Uint32Array(bytes)];
  floats.set([0, 1, 2].flatMap((axis) => [...axes.map((direction) => direction[axis]), 0]));
  words.set([width, height], 12);
  floats.set([...pan, scale, share], 14);
  words.set([pointSize, count, dims, runLength(count), drawn], 18);
  words.set(
    [order, colours, normals].map((buffer) => (buffer ? 1 : 0)),
    23,
  );
  return bytes;
}

export async function createRenderer(
  device: GPUDevice,
  canvas: HTMLCanvasElement,
): Promise<(picture: Picture, orbit: Orbit) => void> {
  const { format, beginPass } = createSurface(device, canvas);
  const compile = (code: string): GPUShaderModule =>
    device.createShaderModule({ code: `const EYE = ${EYE};\nconst RUNS = ${RUNS}u;\n${sceneWgsl}${code}` });
  const module = compile(shadeWgsl);
  const lines = compile(boxesWgsl);
  const attributes = [0, 1].map(
    (end): GPUVertexAttribute => ({ shaderLocation: end, offset: 12 * end, format: 'float32x3' }),
  );
  const [splat, shade, outline] = await Promise.all([
    device.createComputePipelineAsync({ layout: 'auto', compute: { module: compile(rampWgsl + splatWgsl) } }),
    device.createRenderPipelineAsync({
      layout: 'auto',
      vertex: { module },
      fragment: { module, targets: [{ format }] },
    }),
    device.createRenderPipelineAsync({
      layout: 'auto',
      vertex: { module: lines, buffers: [{ arrayStride: BOX_BYTES, stepMode: 'instance', attributes }] },
      fragment: { module: lines, targets: [{ format }] },
      primitive: { topology: 'line-list' },
    }),
  ]);
  const { UNIFORM, STORAGE, VERTEX, COPY_DST } = GPUBufferUsage;
  const scene = device.createBuffer({ size: SCENE_BYTES, usage: UNIFORM | COPY_DST });
  const corners = device.createBuffer({ size: BOX_BYTES * RUNS, usage: VERTEX | COPY_DST });
  let pixels: GPUBuffer | undefined;

  return (picture, orbit) => {
    const { points, count, order, colours, normals, detail, boxes } = picture;
    const { width, height } = canvas;
    if (pixels?.size !== 4 * width * height) {
      pixels?.destroy();
      pixels = device.createBuffer({ size: 4 * width * height, usage: STORAGE | COPY_DST });
    }
    const target = pixels;
    // Something must be bound in the place of an array that is not read.
    const optional = [order, colours, normals, detail?.ranks].map((buffer) => buffer ?? points);
    device.queue.writeBuffer(scene, 0, packScene(picture, orbit, canvas));
    if (boxes) device.queue.writeBuffer(corners, 0, boxes);

    submit(device, (encoder) => {
      encoder.clearBuffer(target);
      const compute = encoder.beginComputePass();
      compute.setPipeline(splat);
      compute.setBindGroup(0, bindBuffers(device, splat, [scene, target, points, ...optional]));
      const groups = Math.ceil(count / WORKGROUP_SIZE);
      const rows = Math.ceil(groups / device.limits.maxComputeWorkgroupsPerDimension);
      compute.dispatchWorkgroups(Math.ceil(groups / rows), rows);
      compute.end();

      const render = beginPass(encoder);
      render.setPipeline(shade);
      render.setBindGroup(0, bindBuffers(device, shade, [scene, target]));
      render.draw(3);
      if (boxes) {
        render.setPipeline(outline);
        render.setBindGroup(0, bindBuffers(device, outline, [scene]));
        render.setVertexBuffer(0, corners);
        render.draw(24, boxes.byteLength / BOX_BYTES);
      }
      render.end();
    });
  };
}
