// The module that an engine's threads run for `findNearest`.
import { serve } from '../threads/serve.js';
import type { Task } from '../threads/work.js';
import { type Batch, openBatch } from './batch.js';
import type { Rows } from './nearest.js';
import type { Coordinates } from './sorted.js';

const nearest: Task<Batch, Coordinates, Rows> = (batch) => {
  const search = openBatch(batch);
  return (queries) => {
    const rows = search(queries);
    const length = (queries.length / batch.tree.dims) * batch.k;
    const indices = rows.indices.slice(0, length);
    const distances = rows.distances.slice(0, length);
    return [{ indices, distances }, [indices.buffer, distances.buffer]];
  };
};

serve({ nearest });
