import { createSurface, drawOnDemand, fitCanvas } from '../common/canvas.js';
import { element, offerCounts } from '../common/dom.js';
import { type GpuStage, idle, submit, timeStages } from '../common/gpu.js';
import { counted, milliseconds } from '../common/numbers.js';
import type { Gpu, View } from '../common/view.js';
import moveSource from './move.wgsl?raw';
import { createRenderer } from './renderer.js';
import { createSimulation, type Simulation } from './simulation.js';
import simulationSource from './simulation.ts?raw';

const SIZES = [12, 14, 16, 18, 20].map((power) => 2 ** power);
const PER_CELL = 4;
/** Milliseconds between the frames that are timed. */
const TIMING_INTERVAL = 500;

function scatter(count: number, side: number): Float32Array<ArrayBuffer> {
  const particles = new Float32Array(4 * count);
  for (let i = 0; i < particles.length; i++) {
    particles[i] = i % 4 < 2 ? side * Math.random() : 0.2 * (Math.random() - 0.5);
  }
  return particles;
}

export function createParticlesView({ engine, device, isSoftware }: Gpu): View {
  const canvas = element<HTMLCanvasElement>('particles-canvas');
  const sizes = element<HTMLSelectElement>('particles-size');
  const reorder = element<HTMLInputElement>('particles-reorder');
  const pause = element('particles-pause');
  const surface = createSurface(device, canvas);
  let current: { simulation: Simulation; draw: GpuStage } | undefined;
  /** Freed between frames, since a timed frame may still have a stage to submit. */
  const retired: Simulation[] = [];
  let isPaused = false;
  let isInSight = true;
  /** A step to take even while paused, so that a change shows. */
  let isStepOwed = false;
  /** The frames since the last timed one. */
  let lap: { start: number; frames: number } | undefined;
  let lastFrame: Promise<void> | undefined;

  async function step({ sort, move }: Simulation): Promise<void> {
    const stages: GpuStage[] = [
      sort,
      (encoder, timestampWrites) => move(encoder, reorder.checked, timestampWrites),
    ];
    const elapsed = lap ? performance.now() - lap.start : Infinity;
    if (lap && (elapsed < TIMING_INTERVAL || lap.frames < 2)) {
      lap.frames++;
      return submit(device, ...stages);
    }
    if (lap) element('frame-time').textContent = milliseconds(elapsed / lap.frames);
    lap = { start: performance.now(), frames: 1 };
    try {
      const [sortTime, moveTime] = await timeStages(device, ...stages);
      element('sort-time').textContent = milliseconds(sortTime);
      element('move-time').textContent = milliseconds(moveTime);
    } catch (error) {
      // That is how a lost device ends a read, and the loss has its own message.
      if ((error as Error).name !== 'AbortError') throw error;
    }
  }

  const redraw = drawOnDemand(canvas.parentElement as HTMLElement, async () => {
    const isRunning = !isPaused && isInSight;
    for (const simulation of retired.splice(0)) simulation.destroy();
    if (current && (isRunning || isStepOwed)) {
      isStepOwed = false;
      await step(current.simulation);
    }
    if (!current || !fitCanvas(canvas, isSoftware ? 1 : 2)) return;
    submit(device, current.draw);
    if (isRunning) redraw();
    // Hardware may work on this frame while the next is recorded.
    const earlier = lastFrame;
    lastFrame = idle(device);
    await (isSoftware ? lastFrame : earlier);
  });

  function resume(): void {
    lap = undefined;
    redraw();
  }

  function setPaused(value: boolean): void {
    isPaused = value;
    pause.textContent = isPaused ? 'Play' : 'Pause';
    resume();
  }

  /** The times shown are of the old settings. */
  function showChange(): void {
    for (const id of ['frame-time', 'sort-time', 'move-time']) element(id).textContent = '…';
    isStepOwed = true;
    resume();
  }

  let starts = 0;
  async function restart(): Promise<void> {
    const start = ++starts;
    element('particles-caption').textContent = 'Compiling shaders…';
    const count = Number(sizes.value);
    const side = Math.sqrt(count / PER_CELL);
    const simulation = await createSimulation(engine, side, scatter(count, side));
    const draw = await createRenderer(device, surface, simulation.particles, side);
    if (start !== starts) return simulation.destroy();
    if (current) retired.push(current.simulation);
    current = { simulation, draw };
    element('particles-caption').textContent = `${counted(count, 'particle')} · ${side} × ${side} cells`;
    showChange();
  }

  element('source-ts').textContent = simulationSource;
  element('source-wgsl').textContent = moveSource;
  element('particles-timer').textContent = device.features.has('timestamp-query')
    ? "Sort and neighbours by GPU timestamps. A frame also waits for the screen's refresh."
    : 'This adapter has no timestamps, so each time includes a round trip to the GPU.';
  offerCounts(sizes, SIZES, isSoftware ? 2 ** 12 : 2 ** 16, 'particles');
  sizes.onchange = restart;
  reorder.onchange = showChange;
  pause.onclick = () => setPaused(!isPaused);
  new IntersectionObserver((entries) => {
    isInSight = entries[entries.length - 1].isIntersecting;
    resume();
  }).observe(element('particles-view'));
  document.addEventListener('visibilitychange', resume);
  setPaused(matchMedia('(prefers-reduced-motion: reduce)').matches);
  restart();
  return { enter: resume };
}
