// The inner loops of the chunked order. wasm/order/ has the same for up to 4 axes, several times as fast.

/** A list is a range of `words` that holds the numbers of points. Both sets of kernels give the same results. */
export interface Kernels {
  words: Int32Array;
  /** Writes the list's minima to the first words, and then its maxima. */
  measure(dims: number, start: number, end: number): void;
  /**
   * Orders a list of up to 256 points, just measured, by going from `FROM` to the nearest, and so on; of equally
   * near ones, to the first. If that path, with a step on to the list's last point, is no shorter, the list stays as it
   * was: that takes a third off the steps in a sparse corridor. A coordinate, less the minimum, has 11 bits after
   * `shift`.
   */
  walk(dims: number, start: number, count: number, shift: number): void;
  /**
   * Puts each point in a bin, `(coordinate ^ flip) - low >> shift & 255`, and then those before the bin that holds
   * place `middle` first, and those after it last, all in their order. It uses the words `spare` after the list's.
   * Returns the place at which that bin starts, and writes its end to the first word.
   */
  partition(
    dims: number,
    axis: number,
    start: number,
    middle: number,
    end: number,
    spare: number,
    low: number,
    flip: number,
    shift: number,
  ): number;
}

/** The words that hold a position for `walk`, and every point's `dims` coordinates. */
export const FROM = 64;
export const CELLS = 2048;

export function plainKernels(words: Int32Array): Kernels {
  const counts = new Int32Array(256);
  return {
    words,
    measure(dims, start, end) {
      for (let axis = 0; axis < dims; axis++) {
        let min = 2 ** 30;
        let max = 0;
        for (let at = start; at < end; at++) {
          const value = words[CELLS + dims * words[at] + axis];
          if (value < min) min = value;
          if (value > max) max = value;
        }
        words[axis] = min;
        words[dims + axis] = max;
      }
    },
    walk(dims, start, count, shift) {
      const points = words.slice(start, start + count);
      const cells = new Int32Array(dims * (count + 1)).map((_, i) => {
        const first = i < dims * count ? CELLS + dims * points[Math.floor(i / dims)] : FROM;
        return (words[first + (i % dims)] - words[i % dims]) >> shift;
      });
      const square = (a: number, b: number, limit = 2 ** 30): number => {
        let sum = 0;
        for (let axis = 0; axis < dims && sum < limit; axis++) {
          const step = cells[dims * a + axis] - cells[dims * b + axis];
          sum += step * step;
        }
        return sum;
      };
      const left = Array.from(points.keys());
      let gain = left.reduce((sum, i) => sum + Math.sqrt(square(i, i ? i - 1 : count)), 0);
      let last = count;
      for (let place = start; left.length; place++) {
        let next = 0;
        let best = 2 ** 30;
        for (let i = 0; i < left.length; i++) {
          const own = square(left[i], last, best);
          if (own < best) {
            best = own;
            next = i;
          }
        }
        gain -= Math.sqrt(best);
        [last] = left.splice(next, 1);
        words[place] = points[last];
      }
      if (gain <= Math.sqrt(square(last, count - 1))) words.set(points, start);
    },
    partition(dims, axis, start, middle, end, spare, low, flip, shift) {
      counts.fill(0);
      for (let at = start; at < end; at++) {
        const bin = (((words[CELLS + dims * words[at] + axis] ^ flip) - low) >> shift) & 255;
        words[at + spare] = (words[at] << 8) | bin;
        counts[bin]++;
      }
      let pivot = 0;
      let below = start;
      while (below + counts[pivot] <= middle) below += counts[pivot++];
      words[0] = below + counts[pivot];
      const places = [start, below, words[0]];
      for (let at = start + spare; at < end + spare; at++) {
        words[places[1 + Math.sign((words[at] & 255) - pivot)]++] = words[at] >>> 8;
      }
      return below;
    },
  };
}
