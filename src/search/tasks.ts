import type { AnyTask } from '../threads/steps.js';
import { SEARCH_BLOCK } from './batch.js';
import { BUILD_LEAVES } from './tree.js';

export const SEARCH_TASKS: AnyTask[] = [BUILD_LEAVES, SEARCH_BLOCK];
