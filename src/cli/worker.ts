// The command's worker: the library's, and the sorting of a file's blocks.
import { TASKS } from '../tasks.js';
import { serve } from '../threads/serve.js';
import { sortEntriesTask } from './sort/queue.js';

serve([...TASKS, sortEntriesTask]);
