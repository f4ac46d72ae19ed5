// A device on which shaders report races, indices out of bounds and shifts by 32 or more. Its pipelines must have
// `layout: 'auto'`, and leave the last bind group free.
import { GROUP, watchedDevice } from '../../scripts/instrument.js';
import { COPY_DST, COPY_SRC, download, STORAGE, upload } from '../support/gpu-buffers.js';
import { ACCESS_LOG, accessAt, withAccessLog } from './access-log.js';
import { findRaces } from './races.js';
import { RANGE_CHECKS, withRangeChecks } from './ranges.js';

const UNIFORM = 0x40;
/** With its head, the log fills the largest binding that every device has. */
const MAX_ACCESSES = 2 ** 23 - 1;
/** Dispatches are numbered round and round, which is enough to tell one from the next. */
const DISPATCH_NUMBERS = 256;
const SLOT_WORDS = 64;

const BINDINGS = `
struct CheckLog { fault: vec3u, count: atomic<u32>, accesses: array<vec4u> }
@group(${GROUP}) @binding(0) var<storage, read_write> checkLog: CheckLog;
@group(${GROUP}) @binding(1) var<uniform> checkDispatch: u32;`;

/** Gives the `device`, and `takeReport()` for the `faults` and `neededBarriers` since it was last called. */
export function checkedDevice(real) {
  const log = real.createBuffer({ size: 16 * (MAX_ACCESSES + 1), usage: STORAGE | COPY_SRC | COPY_DST });
  const slots = Uint32Array.from({ length: DISPATCH_NUMBERS * SLOT_WORDS }, (_, word) => word / SLOT_WORDS);
  const numbers = upload(real, slots, UNIFORM | COPY_DST);
  let dispatches = 0;

  // Site 0 stands for none. A shader that comes again gets the same code, so that the driver's cache serves.
  const sites = [undefined];
  const siteNumbers = new Map();
  const rewrite = (source, label) => {
    const siteOf = (site, key) => {
      const name = site.describe ? `${label} ${key}` : key;
      if (!siteNumbers.has(name)) siteNumbers.set(name, sites.push({ ...site, label }) - 1);
      return siteNumbers.get(name);
    };
    const code = source.replace(/^\s*(@compute.*?) (?=fn )/gm, '$1\n');
    const checked = withAccessLog(withRangeChecks(code, siteOf), code.split('\n'), siteOf);
    return checked + BINDINGS + RANGE_CHECKS + ACCESS_LOG;
  };
  const reportFor = () => [
    { buffer: log },
    { buffer: numbers, offset: 4 * SLOT_WORDS * (dispatches++ % DISPATCH_NUMBERS), size: 4 },
  ];

  function* accessesIn(words) {
    for (let at = 4; at < words.length; at += 4) yield accessAt(words, at, sites);
  }
  async function takeReport() {
    const [site, index, length, count] = await download(real, log, 4);
    const words = await download(real, log, 4 + 4 * Math.min(count, MAX_ACCESSES));
    real.queue.writeBuffer(log, 0, new Uint32Array(4));
    if (count > MAX_ACCESSES) throw new Error(`${count} accesses overflow the log: check a smaller input`);
    const { races, neededBarriers } = findRaces(accessesIn(words));
    const outOfRange = site ? [`${sites[site].describe(index, length)}, in "${sites[site].label}"`] : [];
    return { faults: [...outOfRange, ...races], neededBarriers };
  }
  return { device: watchedDevice(real, { rewrite, reportFor }), takeReport };
}
