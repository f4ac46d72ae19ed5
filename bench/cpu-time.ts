// Each thread's CPU time, on Linux. Cores that come and go cannot disturb it, as they do the clock.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';

/** Milliseconds. */
export interface ThreadTimes {
  busiest: number;
  total: number;
}

function timesByThread(): Map<string, number> {
  const nanoseconds = (id: string): string => readFileSync(`/proc/self/task/${id}/schedstat`, 'utf8');
  return new Map(
    readdirSync('/proc/self/task').map((id) => [id, Number.parseInt(nanoseconds(id), 10) / 1e6]),
  );
}

/** V8's own threads count too. */
export async function threadTimes(run: () => unknown): Promise<ThreadTimes> {
  const before = timesByThread();
  await run();
  const spent = [...timesByThread()].map(([id, ms]) => ms - (before.get(id) ?? 0));
  return { busiest: Math.max(...spent), total: spent.reduce((sum, ms) => sum + ms) };
}

function pin(cores: string): void {
  // It fails if a thread ends meanwhile, as the workers of an engine just destroyed do.
  for (let tries = 0; tries < 10; tries++) {
    if (spawnSync('taskset', ['-apc', cores, String(process.pid)]).status === 0) return;
  }
  throw new Error(`taskset could not move this process to cores ${cores}`);
}

/** With the process on one core, its threads take even turns, as if each had a core of its own. */
export async function onOneCore<Result>(work: () => Promise<Result>): Promise<Result> {
  const cores = /Cpus_allowed_list:\s*(\S+)/.exec(readFileSync('/proc/self/status', 'utf8'))?.[1] as string;
  pin(String(Number.parseInt(cores, 10)));
  try {
    return await work();
  } finally {
    pin(cores);
  }
}
