// Calls to a worker's functions, as promises. Typed arrays among arguments and results are moved, not copied.
type Functions = Record<string, (...args: never[]) => unknown>;

export interface Remote<Api extends Functions> {
  call<Name extends keyof Api>(
    name: Name,
    ...args: Parameters<Api[Name]>
  ): Promise<Awaited<ReturnType<Api[Name]>>>;
}

function buffersIn(values: unknown[]): ArrayBuffer[] {
  return values.filter(ArrayBuffer.isView).map((view) => view.buffer as ArrayBuffer);
}

/** In the worker. */
export function serve(api: Functions): void {
  self.onmessage = async ({ data: { name, args }, ports: [port] }) => {
    try {
      const result = await api[name](...(args as never[]));
      port.postMessage({ result }, buffersIn(Object.values(result ?? {})));
    } catch (error) {
      port.postMessage({ error: error instanceof Error ? error.message : String(error) });
    }
  };
}

/** In the page. `signal` ends the worker at once, whatever it is doing, and rejects its calls. */
export function connect<Api extends Functions>(worker: Worker, signal: AbortSignal): Remote<Api> {
  const ended = new Promise<never>((_, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason));
    worker.onerror = (event) => reject(new Error(event.message || 'a worker could not be started'));
  });
  ended.catch(() => worker.terminate());
  return {
    async call(name, ...args) {
      const { port1, port2 } = new MessageChannel();
      worker.postMessage({ name, args }, [port2, ...buffersIn(args)]);
      const reply = new Promise<MessageEvent>((resolve) => {
        port1.onmessage = resolve;
      });
      const { data } = await Promise.race([ended, reply]).finally(() => port1.close());
      if ('error' in data) throw new Error(data.error);
      return data.result;
    },
  };
}
