import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';

/** Declares the tests once for each CPU path. `cpu` holds that path's own copy of the modules while they run. */
export function describeCpuPaths(declare) {
  describe.each(['WebAssembly', 'TypeScript'])('the %s path', (path) => {
    const cpu = {};

    beforeAll(async () => {
      vi.resetModules();
      if (path === 'TypeScript') {
        vi.spyOn(WebAssembly, 'Module').mockImplementation(function refuse() {
          throw new WebAssembly.CompileError('refused by the Content Security Policy');
        });
      }
      Object.assign(
        cpu,
        await import('../../src/sync.js'),
        await import('../../src/cpu/decode.js'),
        await import('../../src/cpu/encode.js'),
        await import('../../src/cpu/map.js'),
        await import('../../src/cpu/steps.js'),
        await import('../../src/cpu/wasm.js'),
      );
    });
    afterAll(() => vi.restoreAllMocks());

    test('is the one in use', () => {
      expect(cpu.loadWasm() !== null).toBe(path === 'WebAssembly');
    });

    declare(cpu, path);
  });
}
