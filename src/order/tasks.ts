import type { Task } from '../threads/steps.js';
import { mirrorTask } from './align.js';
import { renumberTask } from './along-curve.js';
import { chunkTask } from './chunks/chunks.js';
import { classifyTask } from './classes.js';
import { DETAIL, depthTask } from './detail-order.js';
import { histogramTask, partitionTask } from './partition.js';
import { pickTask } from './pick.js';
import { PATH } from './spatial-order.js';
import { cubeTask, keepTask } from './thin.js';
import { tiesTask, untangleTask } from './untangle.js';

/** What a worker serves for `spatialOrder`, `thin` and `detailOrder`. */
export const ORDER_TASKS: Task<never, unknown>[] = [
  cubeTask,
  chunkTask,
  classifyTask,
  depthTask,
  DETAIL.crowdTask,
  keepTask,
  histogramTask,
  mirrorTask,
  partitionTask,
  PATH.crowdTask,
  pickTask,
  renumberTask,
  tiesTask,
  untangleTask,
];
