import type { AnyTask } from '../threads/steps.js';
import { SEARCH_BLOCK } from './batch.js';
import { BY_KEYS } from './curve-order.js';
import { BUILD_LEAVES } from './tree.js';

export const SEARCH_TASKS: AnyTask[] = [BY_KEYS.crowdTask, BUILD_LEAVES, SEARCH_BLOCK];
