// A file's own colours, as a word for each point: red, green and blue from the low byte up.
import type { PointFile } from 'hilbert-gpu/formats';

/** As LAS and most PLY files name them. */
export const RGB = ['red', 'green', 'blue'];
/** A Gaussian splat's colour is one half, plus these times the first spherical harmonic. */
const SPLAT = ['f_dc_0', 'f_dc_1', 'f_dc_2'];
const FIRST_HARMONIC = 0.5 / Math.sqrt(Math.PI);
const CHANNELS = [RGB, ['r', 'g', 'b'], RGB.map((name) => `diffuse_${name}`), SPLAT];

/** The attributes that hold the colours, or none. */
export function colourNames({ attributeNames }: PointFile): string[] {
  const find = (wanted: string) => attributeNames.filter((name) => name.toLowerCase() === wanted).slice(0, 1);
  return CHANNELS.map((names) => names.flatMap(find)).find((names) => names.length === 3) ?? [];
}

/** From a file that was read with its `colourNames`. Nothing if all is black, as in a LAS file that was never coloured. */
export function packColours({ attributes, count }: PointFile): Uint32Array<ArrayBuffer> | undefined {
  const channels = Object.values(attributes);
  let brightest = 0;
  for (const values of channels) {
    for (let i = 0; i < count; i++) if (values[i] > brightest) brightest = values[i];
  }
  const isSplat = SPLAT[0] in attributes;
  if (brightest === 0 && !isSplat) return undefined;
  // The type does not tell the range: many LAS files keep 8 bits in their 16.
  const white = [1, 255].find((top) => brightest <= top) ?? 65535;
  const [base, gain] = isSplat ? [127.5, 255 * FIRST_HARMONIC] : [0, 255 / white];
  const bytes = new Uint8ClampedArray(4 * count);
  for (const [channel, values] of channels.entries()) {
    for (let i = 0; i < count; i++) bytes[4 * i + channel] = base + gain * values[i];
  }
  return new Uint32Array(bytes.buffer);
}
