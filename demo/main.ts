// Finds an adapter, and shows the view that the address names.
import { createEngine, type Engine } from 'hilbert-gpu';
import { element } from './common/dom.js';
import { clearAlert, messageOf, sentence, showAlert, showStatus } from './common/messages.js';
import { RAMP } from './common/ramp.js';
import type { Gpu, View } from './common/view.js';

const gpuViews: Record<string, (gpu: Gpu) => Promise<View>> = {
  cloud: async (gpu) => (await import('./cloud/view.js')).createCloudView(gpu),
  particles: async (gpu) => (await import('./particles/view.js')).createParticlesView(gpu),
};
const otherViews: Record<string, (gpu?: Gpu) => Promise<View>> = {
  benchmark: async (gpu) => (await import('./benchmark/view.js')).createBenchmarkView(gpu),
  explorer: async () => (await import('./explorer/view.js')).createExplorerView(),
};

const views = new Map<string, Promise<View>>();
let gpu: Gpu | undefined;
let leaving = new AbortController();

function viewName(): string {
  const asked = location.hash.slice(1);
  return Object.keys({ ...gpuViews, ...otherViews }).includes(asked) ? asked : 'cloud';
}

/** Shows one section of the page, or none. */
function show(id?: string): void {
  for (const section of document.querySelectorAll<HTMLElement>('main > section')) {
    section.hidden = section.id !== id;
  }
}

/** A view is made once, unless that fails: then the next visit tries again. */
function viewOf(name: string): Promise<View> {
  const view = views.get(name) ?? (gpu && name in gpuViews ? gpuViews[name](gpu) : otherViews[name](gpu));
  views.set(name, view);
  view.catch(() => views.delete(name));
  return view;
}

async function route(): Promise<void> {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const name = viewName();
  for (const link of document.querySelectorAll<HTMLAnchorElement>('nav a')) {
    if (link.hash === `#${name}`) link.setAttribute('aria-current', 'page');
    else link.removeAttribute('aria-current');
  }
  if (name in gpuViews && !gpu) return show('no-gpu');
  show();
  try {
    const view = await viewOf(name);
    if (signal.aborted) return;
    // Not sooner, or its controls would do nothing yet.
    show(`${name}-view`);
    view.enter(signal);
  } catch (error) {
    if (signal.aborted) return;
    element('no-view-reason').textContent = messageOf(error);
    show('no-view');
  }
}

function goWithoutGpu(status: string, reason: string): void {
  gpu = undefined;
  showStatus(`${status} The explorer and the CPU benchmark still work.`, 'bad');
  element('no-gpu-reason').textContent = reason;
}

function adopt(engine: Engine): Gpu {
  const device = engine.device as GPUDevice;
  const { description, adapter } = engine.info;
  const isSoftware = Boolean(adapter?.software);
  const caveat = isSoftware ? ' It runs on the CPU, so its times say nothing of real GPUs.' : '';
  const report: Gpu['report'] = (news, tone) => {
    if (gpu) showStatus(`Adapter: ${description}.${caveat} ${news}`, tone);
  };
  device.addEventListener('uncapturederror', ({ error }) => showAlert(`WebGPU failed: ${error.message}`));
  device.lost.then(({ message }) => {
    goWithoutGpu(
      'The GPU device was lost.',
      `The GPU device was lost. ${message} Reload the page to get another.`,
    );
    if (viewName() in gpuViews) route();
  });
  return { engine, device, isSoftware, report };
}

addEventListener('error', ({ message }) => showAlert(message));
addEventListener('unhandledrejection', ({ reason }) => showAlert(messageOf(reason)));
// The browser would leave the page to show a dropped file.
for (const type of ['dragover', 'drop']) addEventListener(type, (event) => event.preventDefault());
element('alert-close').onclick = clearAlert;
for (const button of document.querySelectorAll<HTMLElement>('.reload'))
  button.onclick = () => location.reload();
document.documentElement.style.setProperty('--ramp', `linear-gradient(to right, ${RAMP})`);

async function start(): Promise<void> {
  try {
    gpu = adopt(await createEngine({ backend: 'gpu' }));
    gpu.report('');
  } catch (error) {
    const reason = messageOf(error).replace(/^backend 'gpu' is not available: /, '');
    goWithoutGpu('WebGPU is not available.', sentence(reason));
  }
  addEventListener('hashchange', () => {
    clearAlert();
    route();
  });
  await route();
}

start();
