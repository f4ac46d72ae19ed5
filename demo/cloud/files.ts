// The ways a visitor hands over a file: the picker, a drop, and a new choice of columns.
import { element } from '../common/dom.js';
import type { Source } from './worker.js';

export function acceptFiles(open: (source: Source) => void): void {
  const view = element('cloud-view');
  const picker = element<HTMLInputElement>('cloud-file');
  const columns = element<HTMLInputElement>('cloud-columns');

  function take(file: File | undefined): void {
    if (!file) return;
    element('cloud-columns-field').hidden = false;
    columns.value = '';
    columns.onchange = () => {
      const names = columns.value
        .split(',')
        .map((name) => name.trim())
        .filter(Boolean);
      const wanted = names.map((name) => (/^\d+$/.test(name) ? Number(name) : name));
      open({ file, columns: wanted.length > 0 ? wanted : undefined });
    };
    open({ file });
  }

  element('cloud-open').onclick = () => picker.click();
  picker.onchange = () => {
    take(picker.files?.[0]);
    // Or the same file could not be picked twice.
    picker.value = '';
  };
  addEventListener('dragover', () => view.classList.add('dropping'));
  addEventListener('dragleave', () => view.classList.remove('dropping'));
  addEventListener('drop', ({ dataTransfer }) => {
    view.classList.remove('dropping');
    if (!view.hidden) take(dataTransfer?.files[0]);
  });
}
