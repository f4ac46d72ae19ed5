import { drawOnDemand, fitCanvas } from '../common/canvas.js';
import { element, offerCounts } from '../common/dom.js';
import { idle } from '../common/gpu.js';
import { clearAlert, messageOf, showAlert } from '../common/messages.js';
import { counted } from '../common/numbers.js';
import { Orbit } from '../common/orbit.js';
import type { Gpu, View } from '../common/view.js';
import { Cloud } from './cloud.js';
import { Download } from './download.js';
import { acceptFiles } from './files.js';
import type { CloudSource } from './original.js';
import { chosenLevel, chosenOrder, introduce, showProgress } from './panel.js';
import { createRenderer, type Picture } from './renderer.js';
import { maxPoints } from './transfer.js';
import { asksForColumns, inPageWords } from './wording.js';

const SIZES = [50_000, 250_000, 1_000_000, 4_000_000, 16_000_000];

const input = element<HTMLInputElement>;
const fileOf = (source?: CloudSource) => (source && 'file' in source ? source : undefined);
const isFlat = ({ facts }: Cloud): boolean => facts.axes.length === 3 && facts.bounds.max[2] < 0.3;

function pictureOf(cloud: Cloud): Picture {
  const { points, colours, detail, facts } = cloud;
  const ordering = cloud.orders[chosenOrder()];
  return {
    points,
    count: facts.count,
    dims: facts.axes.length,
    isFlat: isFlat(cloud),
    order: ordering?.buffer,
    colours: input('cloud-colours').checked ? colours : undefined,
    detail: detail && { ranks: detail.ranks, drawn: chosenLevel(cloud)?.end ?? facts.count },
    normals: input('cloud-lit').checked ? cloud.normals?.buffer : undefined,
    boxes: input('cloud-boxes').checked ? ordering?.rating?.boxes : undefined,
    // Until its sort is done, an order has no colours to show.
    share: ordering ? input('cloud-share').valueAsNumber / 100 : -1,
  };
}

export async function createCloudView(gpu: Gpu): Promise<View> {
  const { device, isSoftware } = gpu;
  const canvas = element<HTMLCanvasElement>('cloud-canvas');
  const sizes = element<HTMLSelectElement>('cloud-size');
  const download = new Download(refresh);
  let shown: { cloud: Cloud; life: AbortController; hasFailed?: boolean } | undefined;
  let loading: AbortController | undefined;

  const render = await createRenderer(device, canvas);
  const redraw = drawOnDemand(canvas, () => {
    if (!shown || !fitCanvas(canvas, isSoftware ? 1 : 2)) return;
    render(pictureOf(shown.cloud), orbit);
    return idle(device);
  });
  const orbit = new Orbit(canvas, element('cloud-reset'), redraw);
  const editFields = acceptFiles(open);

  function refresh(): void {
    download.update(loading ? undefined : shown?.cloud, Boolean(loading || (shown && !shown.hasFailed)));
    element('cloud-scale').hidden = input('cloud-colours').checked;
    if (shown) showProgress(shown.cloud);
    redraw();
  }

  /** It waits for the sorts, whose times it would spoil. */
  async function light(): Promise<void> {
    if (!input('cloud-lit').checked || !shown?.cloud.detail) return;
    await shown.cloud.light();
    refresh();
  }

  async function stage(cloud: Cloud, life: AbortController): Promise<void> {
    shown?.life.abort();
    shown = { cloud, life };
    if (isFlat(cloud)) orbit.startAt(-0.5, 0.72, 0.1);
    else orbit.startAt(0, Math.PI / 2);
    input('cloud-colours').checked = Boolean(cloud.colours);
    introduce(cloud);
    refresh();
    const { count, keyBits, flaws } = cloud.facts;
    try {
      gpu.report('Sorting, then checking against the CPU…');
      await cloud.sort(refresh);
      const verified = `${counted(count, 'GPU key')} of ${keyBits} bits verified against the CPU`;
      if (flaws.keyed) gpu.report(`${verified}, but their order is of little use: see the note.`, 'bad');
      else gpu.report(`${verified}.`, 'good');
      light();
    } catch (error) {
      if (life.signal.aborted) return;
      showAlert(messageOf(error));
      gpu.report('The sort failed.', 'bad');
      shown.hasFailed = true;
      refresh();
    }
  }

  /** The cloud on the stage stays there, and Columns goes back to it, unless other columns may mend the file. */
  function refuse(source: CloudSource, message: string): void {
    showAlert(inPageWords(message));
    const staged = fileOf(shown?.cloud.source);
    if (!asksForColumns(message) && !fileOf(source)?.columns) editFields(staged);
    download.cancel();
    introduce(shown?.cloud);
    refresh();
  }

  async function open(source: CloudSource): Promise<void> {
    loading?.abort();
    const life = new AbortController();
    loading = life;
    download.cancel();
    clearAlert();
    editFields(fileOf(source));
    element('cloud-caption').textContent =
      'file' in source ? `Reading ${source.file.name}…` : `Generating ${counted(source.count, 'point')}…`;
    refresh();
    try {
      const cloud = await Cloud.load(gpu, source, life.signal);
      loading = undefined;
      stage(cloud, life);
    } catch (error) {
      if (life.signal.aborted) return;
      life.abort();
      loading = undefined;
      refuse(source, messageOf(error));
    }
  }

  const counts = SIZES.filter((count) => count <= maxPoints(device, 3));
  offerCounts(sizes, counts, isSoftware ? 250_000 : 1_000_000, 'points');
  sizes.add(Object.assign(new Option('Your file', ''), { hidden: true, disabled: true }));
  sizes.onchange = () => open({ count: Number(sizes.value) });
  element('cloud-orders').onchange = () => {
    // The file's colours would hide what was just chosen.
    input('cloud-colours').checked = false;
    refresh();
  };
  for (const id of ['cloud-colours', 'cloud-lit', 'cloud-boxes', 'cloud-share', 'cloud-detail'])
    input(id).oninput = refresh;
  input('cloud-lit').onchange = light;
  open({ count: Number(sizes.value) });
  return { enter: redraw };
}
