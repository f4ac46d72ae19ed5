// Counts what each kernel loads and stores, by running it with a counter on every access to an array.
import { aliasOf, arrayOf, GROUP, instrument, watchedDevice } from '../../scripts/instrument.js';
import { readWords, uploadWords } from '../../src/measure/gpu-timing.js';

/** A dispatch's counters: threads, words of workgroup memory, and each buffer's loads, stores and length. */
const SLOT_WORDS = 64;
const MAX_DISPATCHES = 4096;

/** One kernel's work, over all its dispatches. */
export interface Traffic {
  label: string;
  code: string;
  dispatches: number;
  /** Those that accessed an array. */
  threads: number;
  /** In buffers and in workgroup memory, however often the same. */
  accessedWords: number;
  /** In buffers. A dispatch loads each at most once, and stores it at most once: the rest is left to the caches. */
  movedBytes: number;
}

interface Kernel {
  code: string;
  /** The words in an element of each buffer. */
  widths: Map<string, number>;
}

function wordsIn(code: string, type: string): number {
  const array = arrayOf(type);
  if (array) {
    const length = new RegExp(`^const ${array.length} = (\\d+)u;`, 'm').exec(code)?.[1] ?? array.length;
    if (!/^\d+u?$/.test(length)) throw new Error(`cannot work out the size of ${type}`);
    return Number.parseInt(length, 10) * wordsIn(code, array.element);
  }
  if (!/^[A-Z]/.test(type)) return Number(/^vec(\d)/.exec(type)?.[1] ?? 1);
  const alias = aliasOf(code, type);
  if (alias) return wordsIn(code, alias);
  const members = new RegExp(`^struct ${type} \\{([^}]*)`, 'm').exec(code.replace(/\/\/.*/g, ''))?.[1] ?? '';
  return Array.from(members.matchAll(/: (.*),$/gm)).reduce(
    (sum, [, member]) => sum + wordsIn(code, member),
    0,
  );
}

function withCounters({ code, widths }: Kernel): string {
  const lengths = new Map<string, string>();
  const counted = instrument(code, ({ name, space, element, count, isStore }, index) => {
    if (space === 'workgroup') return `counted(u32(${index}), &tally[1], ${wordsIn(code, element)}u)`;
    if (space !== 'storage') return index;
    widths.set(name, wordsIn(code, element));
    lengths.set(name, count);
    return `counted(u32(${index}), &tally[${2 + 3 * [...widths.keys()].indexOf(name) + Number(isStore)}], 1u)`;
  });
  const places = [1, ...[...lengths.keys()].flatMap((_, i) => [2 + 3 * i, 3 + 3 * i])];
  return `${counted}
@group(${GROUP}) @binding(0) var<storage, read_write> tallies: array<atomic<u32>, ${SLOT_WORDS}>;
var<private> tally: array<u32, ${2 + 3 * lengths.size}>;
fn counted(index: u32, counter: ptr<private, u32>, step: u32) -> u32 {
  *counter += step;
  return index;
}
fn finishThread() {
  atomicAdd(&tallies[0], u32(${places.map((at) => `tally[${at}]`).join(' + ')} > 0u));
  ${places.map((at) => `atomicAdd(&tallies[${at}], tally[${at}]);`).join('\n')}
  ${[...lengths.values()].map((count, i) => `atomicStore(&tallies[${4 + 3 * i}], ${count});`).join('\n')}
}`;
}

/** A device that counts, and a function that gives the traffic since it was last called. */
export function countingDevice(real: GPUDevice): [GPUDevice, () => Promise<Traffic[]>] {
  const kernels = new Map<string, Kernel>();
  const zeros = new Uint32Array(SLOT_WORDS * MAX_DISPATCHES);
  const buffer = uploadWords(real, zeros);
  const labels: string[] = [];
  const device = watchedDevice(real, {
    rewrite(code, label) {
      const kernel = { code, widths: new Map() };
      kernels.set(label, kernel);
      return withCounters(kernel);
    },
    reportFor: (label) => ({
      buffer,
      offset: 4 * SLOT_WORDS * (labels.push(label) - 1),
      size: 4 * SLOT_WORDS,
    }),
  });

  const take = async (): Promise<Traffic[]> => {
    const words = await readWords(real, buffer, zeros.length);
    real.queue.writeBuffer(buffer, 0, zeros);
    const byLabel = new Map<string, Traffic>();
    for (const [dispatch, label] of labels.splice(0).entries()) {
      const { code, widths } = kernels.get(label) as Kernel;
      const slot = words.subarray(dispatch * SLOT_WORDS);
      const traffic = byLabel.get(label) ?? {
        label,
        code,
        dispatches: 0,
        threads: 0,
        accessedWords: 0,
        movedBytes: 0,
      };
      byLabel.set(label, traffic);
      traffic.dispatches++;
      traffic.threads += slot[0];
      traffic.accessedWords += slot[1];
      for (const [i, width] of [...widths.values()].entries()) {
        const [loads, stores, length] = slot.subarray(2 + 3 * i);
        traffic.accessedWords += width * (loads + stores);
        traffic.movedBytes += 4 * width * (Math.min(loads, length) + Math.min(stores, length));
      }
    }
    return [...byLabel.values()];
  };
  return [device, take];
}
