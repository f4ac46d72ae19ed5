// Which passes a sort makes over which bits. docs/gpu.md gives the reasons.

export interface SortSpec {
  keyBits: number;
  maxCount: number;
  /** Sorts by this many of the top bits, 32 at most, and by no others. */
  topBits?: number;
  /** The keys are f32s, so `keyBits` is 32. */
  floats?: boolean;
  descending?: boolean;
}

/** A stable pass over a digit of up to eight bits. */
export interface SortPass {
  /** The digit's place in the word that the pass moves. */
  shift: number;
  bits: number;
  /** For keys of several words, in the first pass on each: the bit of the key where the word starts. */
  keyBit?: number;
}

export interface SortPlan {
  keyBits: number;
  keyWords: number;
  maxCount: number;
  /** The top bits, which all keys are sorted by. */
  prefixBits: number;
  passes: SortPass[];
  /** Passes over the long runs of equal prefixes. There are none if the prefix is all that counts. */
  runPasses: SortPass[];
}

/** The fewest passes over `bits` bits of one word from `shift` up. Even digits give longer runs of writes. */
function passesOver(shift: number, bits: number, keyBit?: number): SortPass[] {
  const count = Math.max(1, Math.ceil(bits / 8));
  const edge = (pass: number): number => Math.floor((bits * pass) / count);
  return Array.from({ length: count }, (_, pass) => ({
    shift: shift + edge(pass),
    bits: edge(pass + 1) - edge(pass),
    keyBit: pass === 0 ? keyBit : undefined,
  }));
}

/** Enough bits that most runs of a surface's points are short, unless that would save no pass. */
function prefixFor(keyBits: number, maxCount: number): number {
  if (keyBits > 32) return maxCount > 2 ** 22 ? 32 : 24;
  return keyBits > 24 && maxCount <= 2 ** 24 ? 16 : keyBits;
}

export function planSort({ keyBits, maxCount, topBits, floats }: SortSpec): SortPlan {
  const keyWords = Math.ceil(keyBits / 32);
  const isWide = keyWords > 1;
  // Half of a float's top 16 bits are its exponent, so a prefix would leave most of them in long runs.
  const prefixBits = topBits ?? (floats ? keyBits : prefixFor(keyBits, maxCount));
  const restBits = topBits === undefined ? keyBits - prefixBits : 0;
  const runPasses: SortPass[] = [];
  for (let bit = 0; bit < restBits; bit += 32)
    runPasses.push(...passesOver(0, Math.min(32, restBits - bit), isWide ? bit : undefined));
  const passes = passesOver(
    Math.min(keyBits, 32) - prefixBits,
    prefixBits,
    isWide ? keyBits - 32 : undefined,
  );
  return { keyBits, keyWords, maxCount, prefixBits, passes, runPasses };
}
