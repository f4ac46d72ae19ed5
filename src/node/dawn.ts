// Finds an adapter under Node through the optional `webgpu` package.
import { release } from 'node:os';
import { isMainThread } from 'node:worker_threads';
import { checkChoice } from '../base/checks.js';
import { type AdapterSearch, isSoftware, searchNavigator } from '../gpu/adapter.js';
import { type Driver, hardwareDrivers, INSTALL_LINE, softwareDrivers } from './drivers.js';

type Dawn = { create(flags: string[]): GPU };

/** Held in a variable, which bundlers do not follow: the package is optional, and its binary cannot be bundled. */
const DAWN_PACKAGE = 'webgpu';

const NO_HARDWARE = 'no hardware adapter was found';

/** Kept for good: Dawn crashes if an instance is collected while one of its devices lives. */
const instances = new Map<string, GPU>();

function requestAdapter(dawn: Dawn, driver: Driver): Promise<GPUAdapter | null> {
  const before = Object.keys(driver.env).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, driver.env);
  try {
    const id = JSON.stringify(driver);
    const gpu = instances.get(id) ?? dawn.create(driver.flags);
    instances.set(id, gpu);
    // Dawn loads the drivers before this returns, so the environment can be put back at once.
    return gpu.requestAdapter({ powerPreference: 'high-performance', featureLevel: driver.featureLevel });
  } finally {
    for (const [name, value] of before) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

/** The Darwin of macOS 15, whose Metal the binaries of `webgpu` link to. */
const OLDEST_DARWIN = 24;

/** What to install where `webgpu` is missing, or where it is there but `failure` kept it from loading. */
export function packageAdvice(platform: string, kernel: string, failure?: string): string {
  const isMac = platform === 'darwin';
  if (isMac && Number.parseInt(kernel, 10) < OLDEST_DARWIN)
    return "Node needs the 'webgpu' package to use a GPU, and that needs macOS 15; install macOS 15, or Deno, which has a WebGPU of its own";
  if (failure === undefined) return "Node needs the 'webgpu' package to use a GPU: npm install webgpu";
  // Later versions are built for macOS 26, and 0.5.0 to 0.6.1 for glibc 2.38.
  const cure = isMac ? 'webgpu@0.4.0, which is built for macOS 15' : 'webgpu@0.6.2';
  const needs = platform === 'linux' ? ', which needs glibc 2.34' : '';
  return `the 'webgpu' package did not load (${failure}); try npm install ${cure}${needs}`;
}

async function loadDawn(): Promise<Dawn | string> {
  try {
    return await import(/* @vite-ignore */ /* webpackIgnore: true */ DAWN_PACKAGE);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    return packageAdvice(process.platform, release(), code === 'ERR_MODULE_NOT_FOUND' ? undefined : message);
  }
}

function advice(): string {
  if (process.platform !== 'linux') return 'update the graphics driver';
  // A worker's `process.env` is a copy, which the system's loaders do not see.
  if (!isMainThread) return 'only the main thread can choose a software driver';
  return `for software drivers on Debian: ${INSTALL_LINE}`;
}

export const searchDawn: AdapterSearch = async (acceptSoftware) => {
  if (globalThis.navigator?.gpu) return searchNavigator(acceptSoftware);
  if (!isMainThread && !acceptSoftware) {
    return "in a worker thread only backend 'gpu' uses Dawn, which ends the process if the worker is terminated in mid-call";
  }
  const software = softwareDrivers();
  const named = process.env.HILBERT_GPU_DRIVER;
  if (named) checkChoice('HILBERT_GPU_DRIVER', named, Object.keys(software));
  const hardware = named ? [] : hardwareDrivers();
  // Loading Dawn costs time and memory, so not where it has nothing to find.
  if (!acceptSoftware && hardware.length === 0) return NO_HARDWARE;
  const dawn = await loadDawn();
  if (typeof dawn === 'string') return dawn;

  let fallback: GPUAdapter | null = null;
  for (const driver of hardware) {
    const adapter = await requestAdapter(dawn, driver);
    if (adapter && !isSoftware(adapter.info)) return adapter;
    fallback ??= adapter;
  }
  if (!acceptSoftware) return NO_HARDWARE;
  for (const driver of named ? [software[named]] : Object.values(software)) {
    if (driver) fallback ??= await requestAdapter(dawn, driver);
  }
  return fallback ?? `no ${named || 'WebGPU'} adapter was found; ${advice()}`;
};
