/** What `engine.info.adapter` holds. The four strings are WebGPU's own, and a browser may leave any of them empty. */
export interface AdapterInfo {
  vendor: string;
  architecture: string;
  device: string;
  description: string;
  /** A driver that runs on the CPU. */
  software: boolean;
  /** WebGPU's compatibility mode, as on OpenGL ES. */
  compatibility: boolean;
}

/** Finds an adapter, hardware first, or says why there is none and what to do about it. */
export type AdapterSearch = (acceptSoftware: boolean) => Promise<GPUAdapter | string>;

// Not every software driver admits to being a fallback adapter.
const SOFTWARE = /swiftshader|llvmpipe|lavapipe|softpipe|basic render|\bwarp\b/i;

export function isSoftware(info: GPUAdapterInfo | undefined): boolean {
  return (
    Boolean(info?.isFallbackAdapter) ||
    SOFTWARE.test(`${info?.architecture} ${info?.device} ${info?.description}`)
  );
}

export function adapterInfoOf(
  device: GPUDevice,
  info: GPUAdapterInfo | undefined = device.adapterInfo,
): AdapterInfo {
  return {
    vendor: info?.vendor ?? '',
    architecture: info?.architecture ?? '',
    device: info?.device ?? '',
    description: info?.description ?? '',
    software: isSoftware(info),
    // Hosts from before compatibility mode have neither this feature nor this limit.
    compatibility:
      !device.features.has('core-features-and-limits') &&
      device.limits.maxComputeInvocationsPerWorkgroup < 256,
  };
}

export function describeAdapter(info: AdapterInfo): string {
  const parts = [info.vendor, info.device.replace(/-$/, '') || info.architecture].filter(Boolean);
  const name = /^(0x)?[\da-f]*$/i.test(info.device) && info.description ? info.description : parts.join(' ');
  const notes = [info.software && 'software', info.compatibility && 'compatibility mode'].filter(Boolean);
  return `${name || 'unnamed adapter'}${notes.length ? ` (${notes.join(', ')})` : ''}`;
}

/** The first hardware adapter that `gpu` offers, in core or compatibility mode, or else any. */
export async function bestAdapter(gpu: Pick<GPU, 'requestAdapter'>): Promise<GPUAdapter | null> {
  let software: GPUAdapter | null = null;
  for (const featureLevel of ['core', 'compatibility']) {
    const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance', featureLevel });
    if (adapter && !isSoftware(adapter.info)) return adapter;
    software ??= adapter;
  }
  return software;
}

export const searchNavigator: AdapterSearch = async (acceptSoftware) => {
  const gpu = globalThis.navigator?.gpu;
  if (!gpu) return 'there is no WebGPU here; it needs a current browser and a page on https or localhost';
  const adapter =
    (await bestAdapter(gpu)) ??
    (acceptSoftware ? await gpu.requestAdapter({ forceFallbackAdapter: true }) : null);
  return adapter ?? 'WebGPU offers no adapter; turn on hardware acceleration or update the graphics driver';
};

/** The library needs only the default limits. Larger buffers let data that stays on the GPU be larger. */
export function requestDevice(adapter: GPUAdapter): Promise<GPUDevice> {
  const { maxBufferSize, maxStorageBufferBindingSize } = adapter.limits;
  return adapter.requestDevice({
    label: 'hilbert-gpu',
    requiredFeatures: adapter.features.has('timestamp-query') ? ['timestamp-query'] : [],
    requiredLimits: { maxBufferSize, maxStorageBufferBindingSize },
  });
}
