export function check(holds: boolean, what: string): void {
  if (!holds) throw new Error(`wrong result: ${what}`);
}

/** The bytes that the process holds on to, WebAssembly's included. */
export function heldBytes(): number {
  // The second collection waits for the buffers that the first one freed.
  for (let i = 0; i < 2; i++) globalThis.gc?.();
  const { external, heapUsed } = process.memoryUsage();
  return external + heapUsed;
}
