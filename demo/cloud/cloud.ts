// One cloud on the GPU, with its worker, and all that is worked out for it.
import { type DetailLevel, fitCurve, type Sorter } from 'hilbert-gpu';
import { submit, timeStages } from '../common/gpu.js';
import { messageOf } from '../common/messages.js';
import { milliseconds } from '../common/numbers.js';
import { connect, type Remote } from '../common/remote.js';
import type { Gpu } from '../common/view.js';
import { findNormals } from './normals.js';
import type { CloudSource } from './original.js';
import { readWords, upload } from './transfer.js';
import type { CloudApi, CloudFacts, Rating } from './worker.js';

export const ORDERS = ['file', 'morton', 'hilbert', 'adaptive', 'chunked'] as const;
export type OrderName = (typeof ORDERS)[number];

export interface Ordering {
  /** File order needs none. */
  buffer?: GPUBuffer;
  time: string;
  /** A GPU's order is rated once it is verified. */
  rating?: Rating;
}

export class Cloud {
  readonly orders: Partial<Record<OrderName, Ordering>>;
  colours?: GPUBuffer;
  detail?: { ranks: GPUBuffer; levels: DetailLevel[] };
  /** The buffer and its milliseconds, or why there is none. */
  normals?: { buffer: GPUBuffer; time: number } | { buffer?: undefined; error: string };
  private hasBegunLight = false;

  private constructor(
    readonly source: CloudSource,
    readonly facts: CloudFacts,
    readonly points: GPUBuffer,
    private readonly gpu: Gpu,
    private readonly worker: Remote<CloudApi>,
    readonly signal: AbortSignal,
  ) {
    this.orders = { file: { time: 'none', rating: facts.inFileOrder } };
    this.own(points);
  }

  /** `signal` frees the cloud's worker and its buffers, and rejects whatever it is doing. */
  static async load(gpu: Gpu, source: CloudSource, signal: AbortSignal): Promise<Cloud> {
    const worker = connect<CloudApi>(
      new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }),
      signal,
    );
    const { centred, colours, ...facts } = await worker.call('load', source);
    const cloud = new Cloud(
      source,
      facts,
      await upload(gpu.device, centred, facts.count),
      gpu,
      worker,
      signal,
    );
    cloud.colours = colours && (await cloud.upload(colours));
    return cloud;
  }

  /** Fills in `orders` and `detail`, and calls `onStep` whenever there is more to show. */
  async sort(onStep: () => void): Promise<void> {
    await this.sortOnGpu('hilbert', onStep);
    await this.sortOnGpu('morton', onStep);
    for (const name of ['adaptive', 'chunked'] as const) {
      const { order, time, ...rating } = await this.worker.call('order', name === 'chunked');
      this.orders[name] = { buffer: await this.upload(order), time: `CPU ${milliseconds(time)}`, rating };
      onStep();
    }
    const { ranks, levels } = await this.worker.call('detail');
    this.detail = { ranks: await this.upload(ranks), levels };
    onStep();
  }

  /** Fills in `normals`, once. A cloud whose tree the adapter cannot hold is only left unlit. */
  async light(): Promise<void> {
    const { gpu, facts } = this;
    if (facts.axes.length < 3 || this.hasBegunLight) return;
    this.hasBegunLight = true;
    try {
      const usage = GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC;
      const buffer = this.own(gpu.device.createBuffer({ label: 'normals', size: 4 * facts.count, usage }));
      this.normals = { buffer, time: await findNormals(gpu, this.points, buffer, this.signal) };
    } catch (error) {
      this.normals = { error: messageOf(error) };
    }
  }

  /** The file in one of its orders, or nothing while that order is not verified. */
  async rewrite(name: OrderName): Promise<File | undefined> {
    const { buffer, rating } = this.orders[name] ?? {};
    if (!buffer || !rating) return undefined;
    return this.worker.call('rewrite', await readWords(this.gpu.device, buffer, this.facts.count), name);
  }

  private own<Resource extends { destroy(): void }>(resource: Resource): Resource {
    if (this.signal.aborted) resource.destroy();
    this.signal.throwIfAborted();
    this.signal.addEventListener('abort', () => resource.destroy());
    return resource;
  }

  private async upload(words: Uint32Array<ArrayBuffer>): Promise<GPUBuffer> {
    return this.own(await upload(this.gpu.device, words, this.facts.count));
  }

  /** Gives the milliseconds. A first run pays for setting up, so it is not timed, and on software is kept short. */
  private async timeSort(sorter: Sorter): Promise<number> {
    const { device, isSoftware } = this.gpu;
    const { points, facts } = this;
    submit(device, (encoder) => sorter.record(encoder, { points, count: isSoftware ? 1 : facts.count }));
    const [time] = await timeStages(device, (encoder, timestampWrites) =>
      sorter.record(encoder, { points, timestampWrites }),
    );
    this.signal.throwIfAborted();
    return time;
  }

  private async sortOnGpu(name: 'hilbert' | 'morton', onStep: () => void): Promise<void> {
    const { engine, device } = this.gpu;
    const { count, bounds, keyBits } = this.facts;
    const curve = fitCurve(bounds, { keyBits, variant: name === 'hilbert' ? 'hamilton' : name });
    const sorter = this.own(await engine.createSorter(curve, { maxCount: count, bounds }));
    const ordering: Ordering = { buffer: sorter.order, time: milliseconds(await this.timeSort(sorter)) };
    this.orders[name] = ordering;
    onStep();

    const [keys, order] = await Promise.all([
      readWords(device, sorter.keys, count * curve.keyWords),
      readWords(device, sorter.order, count),
    ]);
    const { isEqual, ...rating } = await this.worker.call('check', curve, keys, order);
    if (!isEqual) {
      throw new Error(
        `The GPU's ${name} sort differs from the CPU's. Please report this, with the adapter's name.`,
      );
    }
    ordering.rating = rating;
    onStep();
  }
}
