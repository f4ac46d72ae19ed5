/** Lets other tasks run, without the 4 ms that nested timers cost. */
function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') {
      setImmediate(resolve);
      return;
    }
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}

/** Runs the slices of a CPU job with the event loop in between, so that a page stays live and can cancel. */
export async function runSteps(
  steps: Iterable<number>,
  total: number,
  report: (done: number) => void,
  check: () => void,
): Promise<void> {
  check();
  for (const done of steps) {
    report(done);
    if (done < total) await nextTask();
    check();
  }
}
