import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'chrome.exe'];

/** With the first flag alone, drawing to a canvas loses the device. */
const WEBGPU_FLAGS = [
  '--enable-unsafe-webgpu',
  '--use-webgpu-adapter=swiftshader',
  '--enable-features=Vulkan',
  '--use-vulkan=swiftshader',
  '--use-angle=swiftshader',
];
const OFFLINE_FLAGS = [
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

function findChromium() {
  const folders = (process.env.PATH ?? '').split(delimiter);
  const found =
    process.env.CHROMIUM ??
    NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (!found) throw new Error('Chromium is not on PATH: install it, or set CHROMIUM to its path');
  return found;
}

/** A headless Playwright `Browser` with WebGPU on SwiftShader. Pages have WebGPU only on localhost or https. */
export function launchChromium(extraArgs = []) {
  return chromium.launch({
    executablePath: findChromium(),
    args: [...WEBGPU_FLAGS, ...OFFLINE_FLAGS, ...extraArgs],
  });
}
