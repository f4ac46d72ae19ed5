// A cloud in words and figures.
import type { DetailLevel } from 'hilbert-gpu';
import { chosen, create, element } from '../common/dom.js';
import { sentence } from '../common/messages.js';
import { counted, figure, milliseconds } from '../common/numbers.js';
import { type Cloud, ORDERS, type OrderName } from './cloud.js';
import { NEIGHBOURS } from './normals.js';
import { inPageWords } from './wording.js';
import type { Rating } from './worker.js';

export const chosenOrder = (): OrderName => chosen(element('cloud-orders')) as OrderName;

/** The file has its own order already. */
export const savedOrder = (): OrderName => (chosenOrder() === 'file' ? 'hilbert' : chosenOrder());

/** The slider counts levels down from the finest, at 0, so that it starts at the whole of any cloud. */
export function chosenLevel({ detail }: Cloud): DetailLevel | undefined {
  return detail?.levels.at(element<HTMLInputElement>('cloud-detail').valueAsNumber - 1);
}

function showDetail(cloud: Cloud): void {
  const slider = element<HTMLInputElement>('cloud-detail');
  slider.disabled = !cloud.detail;
  if (cloud.detail) slider.min = `${1 - cloud.detail.levels.length}`;
  else slider.value = '0';
  const { end = cloud.facts.count, spacing = 0 } = chosenLevel(cloud) ?? {};
  slider.ariaValueText = counted(end, 'point');
  element('cloud-level').textContent =
    end < cloud.facts.count
      ? `An even sample of ${counted(end, 'point')}. No point is further than ${figure(spacing, 2)} from one of them.`
      : '';
}

function describeLight({ facts, normals }: Cloud): string {
  if (facts.axes.length < 3 || !element<HTMLInputElement>('cloud-lit').checked) return '';
  const source = `each point's ${NEIGHBOURS} nearest`;
  if (!normals) return `Normals will come from ${source}…`;
  if (!normals.buffer) return `There are no normals: ${normals.error}`;
  return `Normals from ${source}, found on the GPU in ${milliseconds(normals.time)}.`;
}

function stepOf(rating?: Rating): string {
  if (!rating) return '…';
  return rating.meanStep === undefined ? 'see note' : figure(rating.meanStep);
}

/** What stays the same while a cloud is on the stage. */
export function introduce(cloud?: Cloud): void {
  element<HTMLSelectElement>('cloud-size').value =
    cloud && 'count' in cloud.source ? `${cloud.source.count}` : '';
  element('cloud-caption').textContent = '';
  if (!cloud) return;
  const { source, facts } = cloud;
  const file = 'file' in source ? source : undefined;
  const name = file?.file.name ?? 'Generated scan';
  element('cloud-caption').textContent =
    `${name} · ${counted(facts.count, 'point')} · ${facts.axes.join(', ')}`;
  const names = facts.axes.filter((axis) => !/^column \d+$/.test(axis));
  const notes = facts.notes.map((note) => create('li', {}, sentence(inPageWords(note), names)));
  element('cloud-notes').replaceChildren(...notes);
  element('cloud-stretch-field').hidden = !(file?.isStretched || facts.flaws.keyed?.cause === 'long axis');
  element('cloud-lit-field').hidden = facts.axes.length < 3;
  element('cloud-colours-field').hidden = !cloud.colours;
}

/** What fills in as the work goes on, or follows the controls. */
export function showProgress(cloud: Cloud): void {
  const { orders } = cloud;
  showDetail(cloud);
  element('cloud-light').textContent = describeLight(cloud);
  for (const name of ORDERS) {
    element(`${name}-time`).textContent = orders[name]?.time ?? '…';
    element(`${name}-step`).textContent = stepOf(orders[name]?.rating);
  }
  const saved = savedOrder();
  const order = `${saved[0].toUpperCase()}${saved.slice(1)} order`;
  element('cloud-saved').textContent =
    `The download has every point, in ${order}${saved === chosenOrder() ? '' : ', not in the file order shown'}.`;
}
