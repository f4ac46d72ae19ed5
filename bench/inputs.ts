import type { Curve } from '../src/node.js';
import type { Match } from './comparison.js';

/** Seeded, so that every run times the same points. */
function uniformWords(length: number): Uint32Array<ArrayBuffer> {
  const words = new Uint32Array(length);
  for (let i = 0, word = 0x2545f491; i < length; i++) {
    word ^= word << 13;
    word ^= word >>> 17;
    word ^= word << 5;
    words[i] = word;
  }
  return words;
}

export function uniformCells({ dims, bits }: Curve, count: number): Uint32Array<ArrayBuffer> {
  const cells = uniformWords(count * dims);
  for (let i = 0; i < cells.length; i++) cells[i] >>>= 32 - bits[i % dims];
  return cells;
}

/** In [0, 1). */
export function uniformPositions(length: number): Float32Array<ArrayBuffer> {
  const words = uniformWords(length);
  const positions = new Float32Array(words.buffer);
  for (let i = 0; i < length; i++) positions[i] = (words[i] >>> 8) / 2 ** 24;
  return positions;
}

/** Marks a GPU resource to be destroyed when the match is over. */
export type Owner = <T extends { destroy(): void }>(resource: T) => T;

export async function withOwner(prepare: (own: Owner) => Promise<Match>): Promise<Match> {
  const owned: { destroy(): void }[] = [];
  const match = await prepare((resource) => {
    owned.push(resource);
    return resource;
  });
  return {
    ...match,
    dispose() {
      for (const resource of owned.reverse()) resource.destroy();
    },
  };
}
