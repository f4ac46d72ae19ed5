import type { Engine } from 'hilbert-gpu';
import type { Tone } from './messages.js';

export interface Gpu {
  engine: Engine;
  device: GPUDevice;
  isSoftware: boolean;
  /** Puts `news` in the status line, after the adapter's name. */
  report(news: string, tone?: Tone): void;
}

export interface View {
  /** Called each time the view is shown. `signal` aborts when it is left. */
  enter(signal: AbortSignal): void;
}
