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
