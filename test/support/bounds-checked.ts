// A device on which shaders report every index that is out of bounds. Drivers clamp such an index, so results
// show nothing; but WGSL also lets it give any value, write anywhere in the buffer, or end the invocation.
import { createHash } from 'node:crypto';
import { expect, onTestFinished } from 'vitest';
import { GROUP, instrument, override, watchedDevice } from '../../scripts/instrument.js';
import { createEngine } from '../../src/node.js';
import { download, upload } from './gpu-buffers.js';

/** A thread notes its fault with no branch and reports it as it ends, which keeps compiling quick. */
const REPORTER = `
@group(${GROUP}) @binding(0) var<storage, read_write> outOfBounds: vec3u;
var<private> threadFault: vec3u;
fn checkedIndex(index: u32, count: u32, site: u32) -> u32 {
  threadFault = select(threadFault, vec3(site, index, count), index >= count);
  return index;
}
fn finishThread() {
  if (threadFault.x != 0u) {
    outOfBounds = threadFault;
  }
}`;

/** An engine for one test, which fails if any shader on `engine.device` indexes an array out of bounds. */
export async function boundsCheckedEngine(real, limits = {}) {
  const report = upload(real, 3);
  const sites = new Map();
  const device = watchedDevice(real, {
    rewrite: (code, label) =>
      instrument(code, (access, index) => {
        if (access.isConstant) return index;
        const text = `${access.name}[${access.index}] in "${label}"`;
        // The same shader gets the same code in every test, so that a driver's cache serves.
        const site = createHash('sha1').update(text).digest().readUInt32LE();
        sites.set(site, text);
        return `checkedIndex(u32(${index}), ${access.count}, ${site}u)`;
      }) + REPORTER,
    reportFor: () => ({ buffer: report }),
  });
  const engine = await createEngine({
    backend: 'gpu',
    device: override(device, { limits: override(real.limits, limits) }),
  });
  /** A fault since the last call, in words. */
  const takeFault = async () => {
    const [site, index, length] = await download(real, report);
    real.queue.writeBuffer(report, 0, new Uint32Array(3));
    return site ? `${sites.get(site)}: index ${index}, length ${length}` : undefined;
  };
  onTestFinished(async () => {
    engine.destroy();
    expect(await takeFault()).toBeUndefined();
  });
  return { engine, takeFault };
}
