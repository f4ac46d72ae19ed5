import { globals } from 'webgpu';
import { searchDawn } from '../src/node/dawn.js';

/** For a library that expects a browser's globals. The device that `open` asks for comes from our driver. */
export async function asInBrowser<T>(open: () => Promise<T>): Promise<T> {
  const adapter = await searchDawn(true);
  const gpu = {
    requestAdapter: async () => adapter,
    getPreferredCanvasFormat: () => 'rgba8unorm',
    wgslLanguageFeatures: new Set(),
  };
  const before = Object.getOwnPropertyDescriptor(globalThis, 'navigator') ?? { value: undefined };
  Object.assign(globalThis, globals);
  Object.defineProperty(globalThis, 'navigator', { value: { gpu }, configurable: true });
  try {
    return await open();
  } finally {
    // An adapter gives one device, so nothing else may find this one.
    Object.defineProperty(globalThis, 'navigator', before);
  }
}
