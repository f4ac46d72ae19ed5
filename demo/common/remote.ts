// Calls to a worker's functions, as promises. Typed arrays among arguments and results are moved, not copied.
type Functions = Record<string, (...args: never[]) => unknown>;

export interface Remote<Api extends Functions> {
  call<Name extends keyof Api>(
    name: Name,
    ...args: Parameters<Api[Name]>
  ): Promise<Awaited<ReturnType<Api[Name]>>>;
}

interface RemoteReply {
  id: number;
  result?: unknown;
  error?: string;
}

function buffersIn(values: unknown[]): ArrayBuffer[] {
  return values.filter(ArrayBuffer.isView).map((view) => view.buffer as ArrayBuffer);
}

/** In the worker. */
export function serve(api: Functions): void {
  self.onmessage = async ({ data: { id, name, args } }) => {
    try {
      const result = await api[name](...(args as never[]));
      self.postMessage({ id, result }, { transfer: buffersIn(Object.values(result ?? {})) });
    } catch (error) {
      self.postMessage({ id, error: error instanceof Error ? error.message : String(error) });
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
  const replies = new Map<number, (reply: RemoteReply) => void>();
  worker.onmessage = ({ data }: MessageEvent<RemoteReply>) => replies.get(data.id)?.(data);
  let calls = 0;
  return {
    async call(name, ...args) {
      const id = calls++;
      worker.postMessage({ id, name, args }, buffersIn(args));
      const reply = new Promise<RemoteReply>((resolve) => replies.set(id, resolve));
      const { result, error } = await Promise.race([ended, reply]).finally(() => replies.delete(id));
      if (error !== undefined) throw new Error(error);
      return result as never;
    },
  };
}
