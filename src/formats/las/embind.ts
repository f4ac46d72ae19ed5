// The part of Emscripten's runtime that laz-perf.wasm calls: a heap that grows, and Embind's registry of C++ classes.
// The order of the arguments is that of the Emscripten that built it, so package.json pins laz-perf's version.

/** Takes and gives numbers and addresses only. */
type Native = (...args: number[]) => number;

/** An instance of a C++ class: its methods by name, and `destroy`. */
export type EmbindObject = Record<string, Native>;

interface EmbindExports {
  memory: WebAssembly.Memory;
  malloc: Native;
  free: Native;
  emscripten_stack_init: Native;
  __wasm_call_ctors: Native;
  __indirect_function_table: WebAssembly.Table;
}

export interface EmbindModule extends Pick<EmbindExports, 'memory' | 'malloc' | 'free'> {
  create(className: string): EmbindObject;
}

interface EmbindClass {
  name: string;
  construct: Native;
  /** Each takes the object's address first. */
  methods: Record<string, Native>;
}

const PAGE_BYTES = 2 ** 16;
/** Imports that must return. The module calls any other only to throw, abort or print why. */
const IGNORED = /^_embind_register_|^environ_get$/;

function fail(): never {
  throw new Error('laz-perf stopped');
}

function systemImports(exports: () => EmbindExports): Record<string, Native> {
  return {
    emscripten_memcpy_big(target, start, length) {
      new Uint8Array(exports().memory.buffer).copyWithin(target, start, start + length);
      return target;
    },
    environ_sizes_get(countAddress, bytesAddress) {
      const words = new Uint32Array(exports().memory.buffer);
      words[countAddress / 4] = 0;
      words[bytesAddress / 4] = 0;
      return 0;
    },
    emscripten_resize_heap(bytes) {
      const { memory } = exports();
      try {
        memory.grow(Math.ceil(((bytes >>> 0) - memory.buffer.byteLength) / PAGE_BYTES));
        return 1;
      } catch {
        return 0;
      }
    },
  };
}

/** The module describes its classes through these while it starts. `classes` gets them, by the id of their type. */
function registryImports(
  exports: () => EmbindExports,
  classes: Map<number, EmbindClass>,
): WebAssembly.ModuleImports {
  const functionAt = (index: number): Native => exports().__indirect_function_table.get(index);
  const textAt = (address: number): string => {
    const bytes = new Uint8Array(exports().memory.buffer, address);
    return String.fromCharCode(...bytes.subarray(0, bytes.indexOf(0)));
  };
  const classOf = (type: number): EmbindClass => classes.get(type) ?? fail();
  return {
    _embind_register_class(type: number, ...rest: number[]) {
      const [name, , destructor] = rest.slice(-3);
      classes.set(type, {
        name: textAt(name),
        construct: fail,
        methods: { destroy: functionAt(destructor) },
      });
    },
    _embind_register_class_constructor(type: number, ...rest: number[]) {
      const [invoker, target] = rest.slice(-2);
      classOf(type).construct = functionAt(invoker).bind(null, target);
    },
    _embind_register_class_function(type: number, name: number, ...rest: number[]) {
      const [invoker, target] = rest.slice(-3);
      classOf(type).methods[textAt(name)] = functionAt(invoker).bind(null, target);
    },
  };
}

/** A new instance of `module`, with a memory of its own. A C++ exception in it becomes an `Error`. */
export async function startEmbind(module: WebAssembly.Module): Promise<EmbindModule> {
  const classes = new Map<number, EmbindClass>();
  const env: WebAssembly.ModuleImports = {
    ...systemImports(() => exports),
    ...registryImports(() => exports, classes),
  };
  for (const { name } of WebAssembly.Module.imports(module))
    env[name] ??= IGNORED.test(name) ? () => 0 : fail;
  const instance = await WebAssembly.instantiate(module, { env, wasi_snapshot_preview1: env });
  const exports = instance.exports as unknown as EmbindExports;
  exports.emscripten_stack_init();
  exports.__wasm_call_ctors();
  return {
    ...exports,
    create(className) {
      const { construct, methods } = [...classes.values()].find(({ name }) => name === className) ?? fail();
      const address = construct();
      return Object.fromEntries(
        Object.entries(methods).map(([name, method]) => [name, method.bind(null, address)]),
      );
    },
  };
}
