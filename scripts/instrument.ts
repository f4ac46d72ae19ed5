// Watches shaders as they run, by rewriting their WGSL. The checks in test/kernels build on it, and the
// hardware report counts bytes with it. It reads WGSL as this project writes it: each declaration starts a line.

/** WebGPU's last bind group, which is left to the watcher. */
export const GROUP = 3;

/** An array, as a variable, a parameter or a struct's member. */
interface Declared {
  /** `storage`, `workgroup`, `uniform` or `private`, for a variable of the module. */
  space?: string;
  element: string;
  /** Empty for an array that is sized at run time. */
  length: string;
}

/** One place in the code that indexes an array. */
export interface Access extends Declared {
  name: string;
  index: string;
  /** The compiler has checked the index. */
  isConstant: boolean;
  isStore: boolean;
  /** A u32 expression for the number of elements. */
  count: string;
}

/** The place of the bracket that closes the one at `start`. */
export function closing(code: string, start: number): number {
  const [open, close] = [code[start], '>])'['<[('.indexOf(code[start])]];
  for (let at = start, depth = 0; at < code.length; at++) {
    depth += Number(code[at] === open) - Number(code[at] === close);
    if (depth === 0) return at;
  }
  throw new Error(`nothing closes ${code.slice(start, start + 60)}`);
}

/** Puts `rewrite(text)` in place of each function, and drops comments. `line` counts from 0. */
export function rewriteFunctions(
  source: string,
  rewrite: (text: string, place: { line: number; isEntry: boolean }) => string,
): string {
  const code = source.replace(/\/\/.*/g, '');
  return code.replace(/^fn [\s\S]*?(?=^[\w@]|(?![\s\S]))/gm, (text, at: number) => {
    const before = code.slice(0, at);
    const isEntry = /@(compute|workgroup_size).*\n$/.test(before.slice(-200));
    return rewrite(text, { line: before.split('\n').length - 1, isEntry });
  });
}

/** Whether the compiler works out `expression`, which stands in the function `body` of the module `code`. */
export function isConstant(expression: string, body: string, code: string): boolean {
  return Array.from(expression.matchAll(/(?<![\w.])([a-zA-Z]\w*)(\(?)/g)).every(([, name, call]) =>
    call
      ? !code.includes(`fn ${name}(`)
      : new RegExp(`^const ${name}\\b`, 'm').test(code) || body.includes(`const ${name} `),
  );
}

export function aliasOf(code: string, name: string): string | undefined {
  const type = new RegExp(`^alias ${name} = (.*);`, 'm').exec(code)?.[1];
  return type && /^\w+$/.test(type) ? (aliasOf(code, type) ?? type) : type;
}

/** The parts of the array type that `text` starts with, if it does. */
export function arrayOf(text: string): Declared | undefined {
  if (!text.startsWith('array<')) return undefined;
  const [, element, length = ''] = /^(.*?)(?:, *([^<>]+))?$/.exec(text.slice(6, closing(text, 5))) ?? [];
  return { element, length };
}

function arraysIn(code: string, part: string): [string, Declared][] {
  return Array.from(part.matchAll(/(?:var<(\w+)[^>]*> *)?(\w+): *(?=(\w+))/g)).flatMap((match) => {
    const [whole, space, name, type] = match;
    const array = arrayOf(aliasOf(code, type) ?? part.slice(match.index + whole.length));
    return array ? [[name, { ...array, space }]] : [];
  });
}

/** Puts `wrap(access)` in place of each index, and has each thread call `finishThread()` as it ends. */
export function instrument(source: string, wrap: (access: Access, index: string) => string): string {
  const code = source.replace(/\/\/.*/g, '');
  const [globals, members] = [/^.*\bvar<.*/gm, /^struct [^}]*/gm].map(
    (pattern) => new Map(arraysIn(code, (code.match(pattern) ?? []).join('\n'))),
  );
  const rewrite = (text: string, arrays: Map<string, Declared>, body: string): string => {
    const start = /([\w.]*\.)?\b(\w+)\[/g;
    let result = '';
    let done = 0;
    for (let match = start.exec(text); match; match = start.exec(text)) {
      const [, path = '', name] = match;
      const array = (path ? members : arrays).get(name);
      if (!array) continue;
      const end = closing(text, start.lastIndex - 1);
      const index = text.slice(start.lastIndex, end);
      const access: Access = {
        ...array,
        name: path + name,
        index,
        isConstant: array.length !== '' && isConstant(index, body, code),
        isStore:
          /^\](\.\w+|\[\w+\])* *([-+|&^]?=[^=]|\+\+)/.test(text.slice(end, end + 60)) ||
          /atomic(?!Load)\w+\(&$/.test(text.slice(Math.max(0, match.index - 40), match.index)),
        count: array.length ? `u32(${array.length})` : `arrayLength(&${path}${name})`,
      };
      result += text.slice(done, start.lastIndex) + wrap(access, rewrite(index, arrays, body));
      start.lastIndex = done = end;
    }
    return result + text.slice(done);
  };
  const watched = rewriteFunctions(code, (text, { isEntry }) => {
    const body = rewrite(text, new Map([...globals, ...arraysIn(code, text)]), text);
    return isEntry ? body.replace(/\breturn;|\}\s*$/g, 'finishThread(); $&') : body;
  });
  if (!watched.includes('finishThread')) throw new Error("no entry point's `fn` starts a line");
  return watched;
}

/** `target` with some members replaced. Native methods need their own object as `this`. */
export function override<T extends object>(target: T, members: Partial<T>): T {
  return new Proxy(target, {
    get(_, name) {
      const value = members[name as keyof T] ?? target[name as keyof T];
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });
}

export interface Watcher {
  /** The code to compile in place of a shader's own. It must use the bindings of `GROUP`, from 0 up. */
  rewrite(code: string, label: string): string;
  /** What to bind there for one dispatch of the pipeline with this label. */
  reportFor(label: string): GPUBufferBinding | GPUBufferBinding[];
}

/** For compute pipelines with `layout: 'auto'`. */
export function watchedDevice(device: GPUDevice, watcher: Watcher): GPUDevice {
  const watchedPass = (pass: GPUComputePassEncoder): GPUComputePassEncoder => {
    let pipeline: GPUComputePipeline;
    const reported = (): GPUComputePassEncoder => {
      const entries = [watcher.reportFor(pipeline.label)]
        .flat()
        .map((resource, binding) => ({ binding, resource }));
      pass.setBindGroup(
        GROUP,
        device.createBindGroup({ layout: pipeline.getBindGroupLayout(GROUP), entries }),
      );
      return pass;
    };
    return override(pass, {
      setPipeline(next) {
        pipeline = next;
        return pass.setPipeline(next);
      },
      dispatchWorkgroups: (...sizes) => reported().dispatchWorkgroups(...sizes),
      dispatchWorkgroupsIndirect: (...sizes) => reported().dispatchWorkgroupsIndirect(...sizes),
    });
  };
  return override(device, {
    createShaderModule: ({ label = '', code }) =>
      device.createShaderModule({ label, code: watcher.rewrite(code, label) }),
    createCommandEncoder(descriptor = {}) {
      const encoder = device.createCommandEncoder(descriptor);
      return override(encoder, {
        beginComputePass: (options = {}) => watchedPass(encoder.beginComputePass(options)),
      });
    },
  });
}
