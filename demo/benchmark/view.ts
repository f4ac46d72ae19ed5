import { drawOnDemand } from '../common/canvas.js';
import { chosen, create, element, offerCounts, saveFile } from '../common/dom.js';
import { clearAlert, messageOf, showAlert } from '../common/messages.js';
import { counted } from '../common/numbers.js';
import { connect } from '../common/remote.js';
import type { Gpu, View } from '../common/view.js';
import { CURVES, planUpTo, SIZES } from './plan.js';
import { type BenchmarkRun, toJson, toMarkdown } from './report.js';
import { showResults } from './results.js';
import type { BenchmarkApi } from './worker.js';

function caveatOf(adapter: BenchmarkRun['adapter']): string {
  if (!adapter) return 'Without WebGPU, this measures the CPU path alone.';
  return adapter.software ? 'This adapter is software. Its figures say nothing about GPU hardware.' : '';
}

/** Returns what became of the text. */
async function copy(text: string, name: string): Promise<string> {
  try {
    await navigator.clipboard.writeText(text);
    return 'Copied, with what it was measured on.';
  } catch {
    saveFile(new File([text], name));
    return `The clipboard is not available, so this was saved as ${name}.`;
  }
}

export function createBenchmarkView(gpu: Gpu | undefined): View {
  const sizes = element<HTMLSelectElement>('benchmark-size');
  const progress = element<HTMLProgressElement>('benchmark-progress');
  const [start, cancel, copyJson, copyMarkdown] = [
    'benchmark-run',
    'benchmark-cancel',
    'copy-json',
    'copy-markdown',
  ].map(element<HTMLButtonElement>);
  const [curves, state, copied] = ['benchmark-curves', 'benchmark-state', 'benchmark-copied'].map(element);
  let run: BenchmarkRun | undefined;
  let running: AbortController | undefined;

  offerCounts(sizes, SIZES.slice(1), gpu && !gpu.isSoftware ? 2 ** 22 : 2 ** 16, 'points');
  element('benchmark-view').classList.toggle('without-gpu', !gpu);
  element('benchmark-caveat').textContent = caveatOf(gpu?.engine.info.adapter);
  const redraw = drawOnDemand(element('benchmark-charts'), () =>
    showResults(
      run,
      chosen(curves),
      SIZES.filter((count) => count <= (run?.largest ?? Number(sizes.value))),
    ),
  );

  function setRunning(controller: AbortController | undefined): void {
    const hadFocus = document.activeElement === (controller ? start : cancel);
    running = controller;
    start.disabled = sizes.disabled = Boolean(running);
    cancel.disabled = !running;
    copyJson.disabled = copyMarkdown.disabled = Boolean(running) || !run?.rows.size;
    if (hadFocus) (running ? cancel : start).focus();
  }

  async function measure(signal: AbortSignal): Promise<void> {
    const worker = connect<BenchmarkApi>(
      new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }),
      signal,
    );
    const largest = Number(sizes.value);
    const { largestSearch, ...info } = await worker.call('open');
    const plan = planUpTo(largest, largestSearch);
    // A step costs something whatever its size, and more when it is large.
    const weightOf = (count: number): number => count + largest / 8;
    progress.max = plan.reduce((sum, { count }) => sum + weightOf(count), 0);
    const next: BenchmarkRun = { ...info, largest, isComplete: false, rows: new Map() };
    for (const [i, step] of plan.entries()) {
      const { curve, work, count } = step;
      state.textContent = `${i + 1} of ${plan.length}: ${work}, ${curve.name}, ${counted(count, 'point')}…`;
      const rows = await worker.call('measure', step);
      next.rows.set(curve.name, [...(next.rows.get(curve.name) ?? []), ...rows]);
      run = next;
      progress.value += weightOf(count);
      if (i === 0 || curve.name === chosen(curves)) redraw();
    }
    next.isComplete = true;
    const rival = next.adapter ? `, against the CPU on up to ${counted(next.threads, 'thread')}` : '';
    state.textContent = `Done on ${next.description}${rival}. Every result was verified.`;
  }

  start.onclick = async () => {
    const controller = new AbortController();
    const earlier = run;
    [state.textContent, copied.textContent, progress.value] = ['Starting…', '', 0];
    clearAlert();
    setRunning(controller);
    try {
      await measure(controller.signal);
    } catch (error) {
      state.textContent = controller.signal.aborted ? controller.signal.reason : 'Stopped by an error.';
      if (!controller.signal.aborted) showAlert(`The benchmark failed: ${messageOf(error)}`);
      if (earlier?.isComplete) {
        run = earlier;
        state.append(' The results are those of the last full run.');
        redraw();
      }
    } finally {
      controller.abort();
      setRunning(undefined);
    }
  };

  cancel.onclick = () => running?.abort('Cancelled.');
  copyJson.onclick = async () => {
    if (run) copied.textContent = await copy(toJson(run), 'benchmark.json');
  };
  copyMarkdown.onclick = async () => {
    if (run) copied.textContent = await copy(toMarkdown(run), 'benchmark.md');
  };
  curves.append(
    ...CURVES.map(({ name }, i) =>
      create(
        'label',
        {},
        create('input', { type: 'radio', name: 'curve', value: name, checked: i === 0 }),
        name,
      ),
    ),
  );
  curves.onchange = redraw;
  sizes.onchange = redraw;
  return {
    enter(signal) {
      signal.addEventListener('abort', () =>
        running?.abort('Stopped, since another view would disturb the times.'),
      );
    },
  };
}
