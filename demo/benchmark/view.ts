import { drawOnDemand } from '../common/canvas.js';
import { chosen, create, element, offerCounts, saveFile } from '../common/dom.js';
import { clearAlert, messageOf, showAlert } from '../common/messages.js';
import { counted } from '../common/numbers.js';
import { connect } from '../common/remote.js';
import type { Gpu, View } from '../common/view.js';
import { CURVES, planUpTo, SIZES } from './plan.js';
import { type Run, toJson, toMarkdown } from './report.js';
import { showResults } from './results.js';
import type { BenchmarkApi } from './worker.js';

function caveatOf({ adapter }: Run): string {
  if (!adapter) return 'There is no WebGPU adapter to measure, so this is the CPU path alone.';
  return adapter.software ? 'This adapter is software. Its figures say nothing about GPU hardware.' : '';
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
  let run: Run | undefined;
  let running: AbortController | undefined;

  offerCounts(sizes, SIZES.slice(1), gpu?.isSoftware ? 2 ** 16 : 2 ** 22, 'points');
  let largest = Number(sizes.value);
  const redraw = drawOnDemand(element('benchmark-charts'), () =>
    showResults(
      run,
      chosen(curves),
      SIZES.filter((count) => count <= largest),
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
    const plan = planUpTo(largest);
    // A step costs something whatever its size, and more when it is large.
    const weightOf = (count: number): number => count + largest / 8;
    progress.max = plan.reduce((sum, { count }) => sum + weightOf(count), 0);
    run = { ...(await worker.call('open')), isComplete: false, rows: new Map() };
    element('benchmark-caveat').textContent = caveatOf(run);
    for (const [i, step] of plan.entries()) {
      const { curve, work, count } = step;
      state.textContent = `${i + 1} of ${plan.length}: ${work}, ${curve.name}, ${counted(count, 'point')}…`;
      const rows = await worker.call('measure', step);
      run.rows.set(curve.name, [...(run.rows.get(curve.name) ?? []), ...rows]);
      progress.value += weightOf(count);
      if (curve.name === chosen(curves)) redraw();
    }
    run.isComplete = true;
    const rival = run.adapter ? `, against the CPU on up to ${counted(run.threads, 'thread')}` : '';
    state.textContent = `Done on ${run.description}${rival}. Every result was verified.`;
  }

  start.onclick = async () => {
    const controller = new AbortController();
    [run, largest, progress.value] = [undefined, Number(sizes.value), 0];
    [state.textContent, copied.textContent] = ['Starting…', ''];
    clearAlert();
    setRunning(controller);
    redraw();
    try {
      await measure(controller.signal);
    } catch (error) {
      state.textContent = controller.signal.aborted ? controller.signal.reason : 'Stopped by an error.';
      if (!controller.signal.aborted) showAlert(`The benchmark failed: ${messageOf(error)}`);
    } finally {
      controller.abort();
      setRunning(undefined);
    }
  };

  async function copy(format: (run: Run) => string, name: string): Promise<void> {
    if (!run) return;
    const text = format(run);
    try {
      await navigator.clipboard.writeText(text);
      copied.textContent = "Copied, with the adapter's name.";
    } catch {
      saveFile(new File([text], name));
      copied.textContent = `The clipboard is not available, so this was saved as ${name}.`;
    }
  }

  cancel.onclick = () => running?.abort('Cancelled.');
  copyJson.onclick = () => copy(toJson, 'benchmark.json');
  copyMarkdown.onclick = () => copy(toMarkdown, 'benchmark.md');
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
  sizes.onchange = () => {
    if (!run) largest = Number(sizes.value);
    redraw();
  };
  return {
    enter(signal) {
      signal.addEventListener('abort', () =>
        running?.abort('Stopped, since another view would disturb the times.'),
      );
    },
  };
}
