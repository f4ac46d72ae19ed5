// The ways a visitor hands over a file: the picker, a drop, and a new choice of columns.
import { element } from '../common/dom.js';
import type { FileSource } from './original.js';

/** One column is too few, so without a comma the spaces must be what parts them. */
function parseColumns(text: string): FileSource['columns'] {
  const names = text
    .split(text.includes(',') ? ',' : /[\s;]/)
    .map((name) => name.trim())
    .filter(Boolean);
  return names.length > 0 ? names.map((name) => (/^\d+$/.test(name) ? Number(name) : name)) : undefined;
}

/** Returns a function that points the file's own fields at a source, or hides them. */
export function acceptFiles(open: (source: FileSource) => void): (source?: FileSource) => void {
  const view = element('cloud-view');
  const [picker, columns, stretch] = ['cloud-file', 'cloud-columns', 'cloud-stretch'].map(
    element<HTMLInputElement>,
  );
  let target: FileSource | undefined;

  function editFields(source?: FileSource): void {
    if (source === target) return;
    target = source;
    element('cloud-columns-field').hidden = !source;
    element('cloud-columns-of').textContent = source ? `of ${source.file.name}` : '';
    columns.value = source?.columns?.join(', ') ?? '';
    stretch.checked = Boolean(source?.isStretched);
  }

  function take(file: File | undefined): void {
    if (file) open({ file });
  }

  columns.onchange = stretch.onchange = () => {
    if (!target) return;
    target = { file: target.file, columns: parseColumns(columns.value), isStretched: stretch.checked };
    open(target);
  };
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
  return editFields;
}
