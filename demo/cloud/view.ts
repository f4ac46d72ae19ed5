import { fitCurve } from 'hilbert-gpu';
import { drawOnDemand, fitCanvas } from '../common/canvas.js';
import { chosen, element, offerCounts, saveFile } from '../common/dom.js';
import { idle } from '../common/gpu.js';
import { clearAlert, messageOf, showAlert } from '../common/messages.js';
import { counted, figure, milliseconds } from '../common/numbers.js';
import { Orbit } from '../common/orbit.js';
import { connect, type Remote } from '../common/remote.js';
import type { Gpu, View } from '../common/view.js';
import { acceptFiles } from './files.js';
import { createRenderer } from './renderer.js';
import { maxPoints, readKeys, readOrder, timeSort, upload } from './sorting.js';
import type { Cloud, CloudApi, Rating, Source } from './worker.js';

const SIZES = [50_000, 250_000, 1_000_000, 4_000_000, 16_000_000];
const ORDERS = [
  ['hilbert', 'hamilton'],
  ['morton', 'morton'],
] as const;

/** A cloud on the stage. Aborting `life` frees its worker and its buffers. */
interface Shown extends Pick<Cloud, 'count' | 'bounds'> {
  life: AbortController;
  worker: Remote<CloudApi>;
  points: GPUBuffer;
  dims: number;
  isFlat: boolean;
  caption: string;
  /** The size list's value for it. */
  size: string;
  /** By the order's name. An order is rated once it is verified. */
  buffers: Map<string, GPUBuffer>;
  ratings: Map<string, Rating>;
}

function own<Resource extends { destroy(): void }>(signal: AbortSignal, resource: Resource): Resource {
  if (signal.aborted) resource.destroy();
  signal.throwIfAborted();
  signal.addEventListener('abort', () => resource.destroy());
  return resource;
}

export async function createCloudView(gpu: Gpu): Promise<View> {
  const { engine, device, isSoftware } = gpu;
  const canvas = element<HTMLCanvasElement>('cloud-canvas');
  const sizes = element<HTMLSelectElement>('cloud-size');
  const share = element<HTMLInputElement>('cloud-share');
  const outlines = element<HTMLInputElement>('cloud-boxes');
  const download = element<HTMLButtonElement>('cloud-download');
  const [orders, caption] = [element('cloud-orders'), element('cloud-caption')];
  let shown: Shown | undefined;
  let loading: AbortController | undefined;

  const render = await createRenderer(device, canvas);
  const redraw = drawOnDemand(canvas, () => {
    if (!shown || !fitCanvas(canvas, isSoftware ? 1 : 2)) return;
    // Until its sort is done, an order has no colours to show.
    const order = shown.buffers.get(chosen(orders));
    const boxes = outlines.checked ? shown.ratings.get(chosen(orders))?.boxes : undefined;
    render(
      { ...shown, order, boxes, share: order || chosen(orders) === 'file' ? share.valueAsNumber / 100 : -1 },
      orbit,
    );
    return idle(device);
  });
  const orbit = new Orbit(canvas, redraw);
  const savedOrder = (): string => (chosen(orders) === 'file' ? 'hilbert' : chosen(orders));

  function refresh(): void {
    download.disabled = !shown?.ratings.has(savedOrder());
    redraw();
  }

  /** The cloud on the stage stays there until this one has loaded, so a bad file costs nothing. */
  async function load(source: Source, life: AbortController): Promise<Shown> {
    const name = 'file' in source ? source.file.name : 'Generated scan';
    caption.textContent =
      'file' in source ? `Reading ${name}…` : `Generating ${counted(source.count, 'point')}…`;
    const worker = connect<CloudApi>(
      new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }),
      life.signal,
    );
    const cloud = await worker.call('load', source);
    const points = own(life.signal, await upload(device, cloud.positions, cloud.count));
    const { count, bounds, axes } = cloud;

    const isFlat = axes.length === 3 && bounds.max[2] < 0.3;
    if (isFlat) orbit.reset(-0.5, 0.72, 0.1);
    else orbit.reset(0, Math.PI / 2);
    for (const cell of orders.querySelectorAll('td[id]')) cell.textContent = '…';
    element('file-step').textContent = figure(cloud.inFileOrder.meanStep);
    element('cloud-notes').textContent = cloud.notes.join(' ');
    element('cloud-columns-field').hidden = !('file' in source);
    return {
      life,
      worker,
      points,
      count,
      bounds,
      isFlat,
      dims: axes.length,
      caption: `${name} · ${counted(count, 'point')} · ${axes.join(', ')}`,
      size: 'file' in source ? '' : `${count}`,
      buffers: new Map(),
      ratings: new Map([['file', cloud.inFileOrder]]),
    };
  }

  async function sort(
    { life: { signal }, worker, points, count, bounds, buffers, ratings }: Shown,
    keyBits: number,
  ): Promise<void> {
    const show = (name: string, rating: Rating): void => {
      signal.throwIfAborted();
      ratings.set(name, rating);
      element(`${name}-step`).textContent = figure(rating.meanStep);
      if (name === savedOrder()) refresh();
    };
    gpu.report('Sorting, then checking against the CPU…');
    for (const [name, variant] of ORDERS) {
      const curve = fitCurve(bounds, { keyBits, variant });
      const sorter = own(signal, await engine.createSorter(curve, { maxCount: count, bounds }));
      const time = await timeSort(gpu, sorter, points, count);
      signal.throwIfAborted();
      buffers.set(name, sorter.order);
      element(`${name}-time`).textContent = milliseconds(time);
      if (name === chosen(orders)) redraw();

      const results = await Promise.all([
        readKeys(device, sorter, count, curve),
        readOrder(device, sorter.order, count),
      ]);
      const { isEqual, ...rating } = await worker.call('check', curve, ...results);
      if (!isEqual)
        throw new Error(
          `The GPU's ${name} sort differs from the CPU's. Please report this, with the adapter's name.`,
        );
      show(name, rating);
    }
    for (const name of ['adaptive', 'chunked']) {
      const { order, time, ...rating } = await worker.call('order', name === 'chunked');
      buffers.set(name, own(signal, await upload(device, order, count)));
      element(`${name}-time`).textContent = `CPU ${milliseconds(time)}`;
      show(name, rating);
    }
    gpu.report(`${counted(count, 'GPU key')} of ${keyBits} bits verified against the CPU.`, 'good');
  }

  async function open(source: Source): Promise<void> {
    clearAlert();
    loading?.abort();
    const life = new AbortController();
    loading = life;
    try {
      const loaded = await load(source, life);
      shown?.life.abort();
      [shown, loading] = [loaded, undefined];
      settle();
      // A real file may have outliers, which would leave a short key few cells for the rest.
      await sort(loaded, 'file' in source ? 64 : 32);
    } catch (error) {
      if (life.signal.aborted) return;
      showAlert(messageOf(error));
      if (shown?.life === life) return gpu.report('The sort failed.', 'bad');
      life.abort();
      settle();
    }
  }

  function settle(): void {
    caption.textContent = shown?.caption ?? '';
    sizes.value = shown?.size ?? '';
    refresh();
  }

  download.onclick = async () => {
    const name = savedOrder();
    const order = shown?.buffers.get(name);
    if (!shown || !order) return;
    const { worker, count, life } = shown;
    try {
      saveFile(await worker.call('rewrite', await readOrder(device, order, count), name));
    } catch (error) {
      if (!life.signal.aborted) showAlert(messageOf(error));
    }
  };
  offerCounts(
    sizes,
    SIZES.filter((count) => count <= maxPoints(device, 3)),
    isSoftware ? 250_000 : 1_000_000,
    'points',
  );
  sizes.add(Object.assign(new Option('Your file', ''), { hidden: true, disabled: true }));
  sizes.onchange = () => open({ count: Number(sizes.value) });
  orders.onchange = refresh;
  share.oninput = redraw;
  outlines.onchange = redraw;
  acceptFiles(open);
  open({ count: Number(sizes.value) });
  return { enter: redraw };
}
