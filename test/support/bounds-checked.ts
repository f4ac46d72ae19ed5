// A device on which shaders report every index that is out of bounds. Drivers clamp such an index, so results
// show nothing; but WGSL also lets it give any value, write anywhere in the buffer, or end the invocation.
import { expect, onTestFinished } from 'vitest';
import { createEngine } from '../../src/node.js';
import { download, upload } from './gpu-buffers.js';
import { override } from './gpu-spy.js';

/** WebGPU's last bind group, which no shader under test uses. */
const GROUP = 3;

/** A thread notes its fault with no branch and reports it as it ends, which keeps compiling quick. */
const REPORTER = `
@group(${GROUP}) @binding(0) var<storage, read_write> outOfBounds: vec3u;
var<private> threadFault: vec3u;
fn checkedIndex(index: u32, count: u32, site: u32) -> u32 {
  threadFault = select(threadFault, vec3(site, index, count), index >= count);
  return index;
}
fn reportIndices() {
  if (threadFault.x != 0u) {
    outOfBounds = threadFault;
  }
}`;

/** The place of the bracket that closes the one at `start`. */
function closing(code, start) {
  const [open, close] = code[start] === '<' ? '<>' : '[]';
  let at = start;
  for (let depth = 1; depth > 0; ) depth += Number(code[++at] === open) - Number(code[at] === close);
  return at;
}

/** Every variable or struct member in `code` that is an array, with its length or '' for one sized at run time. */
function arraysIn(code, declaration, aliases) {
  return Array.from(code.matchAll(declaration)).flatMap(({ 1: name, 2: first, index, 0: whole }) => {
    const type = aliases.get(first) ?? code.slice(index + whole.length - first.length);
    if (!type.startsWith('array<')) return [];
    const parameters = type.slice(6, closing(type, 5));
    return [[name, /,([^<>]+)$/.exec(parameters)?.[1] ?? '']];
  });
}

/** `code` with each index into an array passed through `checkedIndex`. Each place is added to `sites`. */
function withChecks(source, label, sites) {
  const code = source.replace(/\/\/.*/g, '');
  const aliases = new Map(
    Array.from(code.matchAll(/^alias (\w+) = (.*);/gm), ([, name, type]) => [name, type]),
  );
  const globals = arraysIn(code, /^.*\bvar<[^>]*> *(\w+): *(\w+)/gm, aliases);
  const structs = (code.match(/^struct [^}]*/gm) ?? []).join('');
  const members = new Map(arraysIn(structs, /(\w+): *(\w+)/g, aliases));
  const constants = new Set(Array.from(code.matchAll(/\bconst (\w+)/g), ([, name]) => name));
  const variables = new Set(Array.from(code.matchAll(/\b(?:var|let) (\w+)|(\w+):/g), ([, a, b]) => a ?? b));

  const rewrite = (text, arrays) => {
    const access = /([\w.]*\.)?\b(\w+)\[/g;
    let result = '';
    let done = 0;
    for (let match = access.exec(text); match; match = access.exec(text)) {
      const [, path = '', name] = match;
      const length = (path ? members : arrays).get(name);
      if (length === undefined) continue;
      const end = closing(text, access.lastIndex - 1);
      const index = text.slice(access.lastIndex, end);
      // The compiler checks a constant index. Leaving it keeps a thread's own arrays in registers.
      const words = index.match(/\b[a-zA-Z]\w*\b(?!\()/g) ?? [];
      const isConstant = (word) =>
        /^[A-Z]/.test(word) ? constants.has(word) && !variables.has(word) : text.includes(`const ${word} `);
      if (length && words.every(isConstant)) continue;
      const site = sites.push(`${path}${name}[${index}] in "${label}"`);
      const count = length ? `u32(${length})` : `arrayLength(&${path}${name})`;
      result += `${text.slice(done, access.lastIndex)}checkedIndex(u32(${rewrite(index, arrays)}), ${count}, ${site}u)`;
      access.lastIndex = done = end;
    }
    return result + text.slice(done);
  };
  const checked = code.replace(/^fn [\s\S]*?(?=^\w|^@|(?![\s\S]))/gm, (text, at) => {
    const body = rewrite(text, new Map([...globals, ...arraysIn(text, /(\w+): *(\w+)/g, aliases)]));
    if (!/@(compute|workgroup_size)[^\n]*\n$/.test(code.slice(at - Math.min(at, 200), at))) return body;
    return body.replace(/\breturn;|\}\s*$/g, 'reportIndices(); $&');
  });
  if (!checked.includes('reportIndices'))
    throw new Error(`found no entry point at a line's start in "${label}"`);
  return checked + REPORTER;
}

/** An engine for one test, which fails if any shader on `engine.device` indexes an array out of bounds. */
export async function boundsCheckedEngine(real, limits = {}) {
  const report = upload(real, 3);
  const sites = [];
  const groups = new WeakMap();
  const remember = (pipeline) => {
    const entries = [{ binding: 0, resource: { buffer: report } }];
    groups.set(pipeline, real.createBindGroup({ layout: pipeline.getBindGroupLayout(GROUP), entries }));
    return pipeline;
  };
  const device = override(real, {
    limits: override(real.limits, limits),
    createShaderModule: ({ label, code }) =>
      real.createShaderModule({ label, code: withChecks(code, label, sites) }),
    createComputePipeline: (descriptor) => remember(real.createComputePipeline(descriptor)),
    createComputePipelineAsync: (descriptor) => real.createComputePipelineAsync(descriptor).then(remember),
    createCommandEncoder(descriptor) {
      const encoder = real.createCommandEncoder(descriptor);
      const begin = encoder.beginComputePass.bind(encoder);
      const beginComputePass = (options = {}) => {
        const pass = begin(options);
        return override(pass, {
          setPipeline(pipeline) {
            pass.setPipeline(pipeline);
            pass.setBindGroup(GROUP, groups.get(pipeline));
          },
        });
      };
      return Object.assign(encoder, { beginComputePass });
    },
  });
  const engine = await createEngine({ backend: 'gpu', device });
  /** A fault since the last call, in words. */
  const takeFault = async () => {
    const [site, index, length] = await download(real, report);
    real.queue.writeBuffer(report, 0, new Uint32Array(3));
    return site ? `${sites[site - 1]}: index ${index}, length ${length}` : undefined;
  };
  onTestFinished(async () => {
    engine.destroy();
    expect(await takeFault()).toBeUndefined();
  });
  return { engine, takeFault };
}
