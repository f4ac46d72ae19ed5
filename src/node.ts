// The main entry under Node: the same surface, with an engine that finds its adapter through Dawn.
import { openEngine } from './engine/open.js';
import type { Engine, EngineOptions } from './engine/types.js';
import { searchDawn } from './node/dawn.js';
import { nodeThreads } from './node/threads.js';

export * from './index.js';

export function createEngine(options?: EngineOptions | GPUDevice): Promise<Engine> {
  return openEngine(searchDawn, nodeThreads, options);
}
