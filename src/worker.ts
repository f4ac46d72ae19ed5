// The entry of a worker thread. The build makes it one file with no imports.
import { TASKS } from './tasks.js';
import { serve } from './threads/serve.js';

serve(TASKS);
