// All that the library's worker can do.
import { CPU_TASKS } from './cpu/tasks.js';
import { ORDER_TASKS } from './order/tasks.js';
import { SEARCH_TASKS } from './search/tasks.js';
import type { AnyTask } from './threads/steps.js';

export const TASKS: AnyTask[] = [...CPU_TASKS, ...ORDER_TASKS, ...SEARCH_TASKS];
