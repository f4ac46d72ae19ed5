// The Download button. A click waits for the cloud and the order that the page is about to show.
import { element, saveFile } from '../common/dom.js';
import { messageOf, showAlert } from '../common/messages.js';
import type { Cloud } from './cloud.js';
import { savedOrder } from './panel.js';

export class Download {
  readonly #button = element<HTMLButtonElement>('cloud-download');
  #isOwed = false;

  /** `refresh` must lead to `update`. */
  constructor(refresh: () => void) {
    this.#button.onclick = () => {
      this.#isOwed = true;
      refresh();
    };
  }

  /** Drops a click that is still waiting. */
  cancel(): void {
    this.#isOwed = false;
  }

  /** `cloud` is the one on the stage, unless another is loading. `isComing` says that more orders may yet arrive. */
  update(cloud: Cloud | undefined, isComing: boolean): void {
    const isReady = cloud?.orders[savedOrder()]?.rating !== undefined;
    if (cloud && isReady && this.#isOwed) save(cloud);
    this.#isOwed &&= !isReady && isComing;
    this.#button.disabled = !isReady && !isComing;
    this.#button.textContent = this.#isOwed ? 'Sorting…' : 'Download sorted';
  }
}

async function save(cloud: Cloud): Promise<void> {
  try {
    const file = await cloud.rewrite(savedOrder());
    if (file) saveFile(file);
  } catch (error) {
    if (!cloud.signal.aborted) showAlert(messageOf(error));
  }
}
