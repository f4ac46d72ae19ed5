// What the pool does as time passes, on a clock and with workers that the test controls.
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { VERSION } from '../../src/base/version.js';
import { Pool } from '../../src/threads/pool.js';
import { PoolThreads } from '../../src/threads/pool-threads.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

const startSilent = () => ({ postMessage() {}, terminate: vi.fn() });

async function callWith(pool, bytes) {
  const threads = new PoolThreads(pool);
  const { buffer } = threads.allocate(Uint8Array, bytes);
  await threads.close();
  return buffer;
}

test.each([
  ['keeps a little scratch for good', 2 ** 20, 0],
  ['frees much scratch, and the workers that may hold it, after ten idle seconds', 2 ** 27, 1],
])('%s', async (_, bytes, endings) => {
  const pool = new Pool(2, startSilent, false);
  const [{ thread }] = pool.workers();
  thread.onmessage({ data: { version: VERSION } });
  const first = await callWith(pool, bytes);
  for (let call = 0; call < 2; call++) {
    vi.advanceTimersByTime(9000);
    expect((await callWith(pool, bytes)) === first).toBe(true);
  }
  vi.advanceTimersByTime(10_000);
  expect(thread.terminate).toHaveBeenCalledTimes(endings);
  expect((await callWith(pool, bytes)) === first).toBe(endings === 0);
});

test('gives up on a file that loads and never answers', async () => {
  const [worker] = new Pool(2, startSilent, false).workers();
  vi.advanceTimersByTime(30_000);
  await worker.started;
  expect(worker.failure.message).toMatch(/^a worker thread failed: it did not answer\. .*workerUrl/);
});
