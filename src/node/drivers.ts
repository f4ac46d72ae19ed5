// The ways to a Dawn adapter under Node.
import { existsSync, readdirSync } from 'node:fs';

export interface Driver {
  /** For Dawn's `create`. */
  flags: string[];
  /** Read by the system's loaders while Dawn looks for adapters. */
  env: Record<string, string>;
  featureLevel: 'core' | 'compatibility';
}

export const INSTALL_LINE =
  'sudo apt-get install chromium libvulkan1 libegl-dev libgles2 libegl-mesa0 libgl1-mesa-dri';

/** Mesa's device-select layer complains wherever there is no display. */
const QUIET_VULKAN = { NODEVICE_SELECT: '1' };
const HEADLESS_EGL = { EGL_PLATFORM: 'surfaceless' };

const SWIFTSHADER_MANIFESTS = [
  '/usr/lib/chromium',
  '/usr/lib/chromium-browser',
  '/usr/lib64/chromium-browser',
  '/opt/google/chrome',
].map((folder) => `${folder}/vk_swiftshader_icd.json`);

/** Asking Linux's drivers for a GPU that is not there is slow, and makes them print warnings. */
function mayHaveGpu(): boolean {
  if (process.env.VK_ICD_FILENAMES || process.env.VK_DRIVER_FILES) return true;
  return readdirSync('/dev').some((name) => /^(dri|nvidia\d|dxg|mali\d|kgsl)/.test(name));
}

export function hardwareDrivers(): Driver[] {
  if (process.platform !== 'linux') return [{ flags: [], env: {}, featureLevel: 'core' }];
  if (!mayHaveGpu()) return [];
  return [
    { flags: [], env: QUIET_VULKAN, featureLevel: 'core' },
    { flags: ['backend=opengles'], env: HEADLESS_EGL, featureLevel: 'compatibility' },
  ];
}

/** By name, in the order to try them. A driver that is not installed may be missing. */
export function softwareDrivers(): Record<string, Driver | undefined> {
  const manifest = SWIFTSHADER_MANIFESTS.find(existsSync);
  return {
    swiftshader: manifest
      ? {
          // SwiftShader takes seconds to compile its own way of zeroing workgroup memory; Dawn has another.
          flags: [
            'backend=vulkan',
            'disable-dawn-features=use_vulkan_zero_initialize_workgroup_memory_extension',
          ],
          env: { ...QUIET_VULKAN, VK_ICD_FILENAMES: manifest, VK_DRIVER_FILES: manifest },
          featureLevel: 'core',
        }
      : undefined,
    llvmpipe:
      process.platform === 'linux'
        ? {
            flags: ['backend=opengles'],
            env: { ...HEADLESS_EGL, LIBGL_ALWAYS_SOFTWARE: '1' },
            featureLevel: 'compatibility',
          }
        : undefined,
  };
}
