import type { AnyTask } from '../threads/steps.js';
import { boundsTask } from './bounds.js';
import { mapTask } from './map.js';
import { copiedMapTask } from './map-by-copy.js';
import { countTask, scatterTask } from './scatter.js';
import { copiedPartsTask, partsTask } from './threaded-sort.js';

export const CPU_TASKS: AnyTask[] = [
  boundsTask,
  mapTask,
  copiedMapTask,
  countTask,
  scatterTask,
  partsTask,
  copiedPartsTask,
];
