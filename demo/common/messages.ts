import { element } from './dom.js';

export type Tone = 'plain' | 'good' | 'bad';

export function showStatus(text: string, tone: Tone = 'plain'): void {
  element('status').textContent = text;
  element('status').dataset.tone = tone;
}

export function showAlert(text: string): void {
  element('alert').hidden = false;
  element('alert-text').textContent = text;
}

export function clearAlert(): void {
  element('alert').hidden = true;
  element('alert-text').textContent = '';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The library's messages start in lower case, and have no full stop. Any of `names` keeps its case. */
export function sentence(text: string, names: readonly string[] = []): string {
  const isName = names.some((name) => text.startsWith(`${name} `));
  return `${isName ? text[0] : text[0].toUpperCase()}${text.slice(1)}.`;
}
