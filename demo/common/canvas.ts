/** Gives the canvas a pixel for each of the screen's, up to `maxRatio` to a CSS pixel. False while it is hidden. */
export function fitCanvas(canvas: HTMLCanvasElement, maxRatio = 2): boolean {
  const ratio = Math.min(devicePixelRatio, maxRatio);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) => Math.round(side * ratio));
  if (width === 0 || height === 0) return false;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  return true;
}

/**
 * Returns a function that asks for a frame. Requests are merged, and wait for the promise of the last `draw`,
 * so a slow adapter builds up no queue. A change of size or of colour scheme asks too.
 */
export function drawOnDemand(target: HTMLElement, draw: () => unknown): () => void {
  let isWanted = false;
  let isBusy = false;
  async function request(): Promise<void> {
    isWanted = true;
    if (isBusy) return;
    isBusy = true;
    try {
      while (isWanted) {
        await new Promise(requestAnimationFrame);
        isWanted = false;
        if (target.clientWidth > 0) await draw();
      }
    } finally {
      isBusy = false;
    }
  }
  new ResizeObserver(request).observe(target);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', request);
  return request;
}

export interface Surface {
  format: GPUTextureFormat;
  /** A pass on this frame's texture, cleared so that the page shows through. */
  beginPass(encoder: GPUCommandEncoder): GPURenderPassEncoder;
}

export function createSurface(device: GPUDevice, canvas: HTMLCanvasElement): Surface {
  const context = canvas.getContext('webgpu') as GPUCanvasContext;
  const format = navigator.gpu.getPreferredCanvasFormat();
  context.configure({ device, format, alphaMode: 'premultiplied' });
  return {
    format,
    beginPass: (encoder) =>
      encoder.beginRenderPass({
        colorAttachments: [
          { view: context.getCurrentTexture().createView(), loadOp: 'clear', storeOp: 'store' },
        ],
      }),
  };
}
