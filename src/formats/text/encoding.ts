// Text is parsed one character a code unit, whatever its code page, so that a place in the string is a place
// in the file and rows can be copied as bytes. Digits, delimiters and quotes are ASCII in all of them.
import type { Source } from '../source.js';
import type { LineStyle } from '../storage.js';

export interface Encoding {
  /** Bytes a code unit. */
  unit: number;
  /** One character for each code unit. */
  decode(bytes: Uint8Array): string;
  /** A piece of what `decode` gave, as its author saw it. */
  readable(text: string): string;
  encode(text: string): Uint8Array;
  /** Rows that end with the character `lineEnd`. */
  lines(lineEnd: number): LineStyle;
}

const LF = 10;
const CR = 13;

function decodeBytes(bytes: Uint8Array): string {
  // Widened by hand: hosts disagree on what 'latin1' makes of 0x80 to 0x9f.
  const isAscii = (text: string): boolean => text.length === bytes.length && !text.includes('\ufffd');
  const text = new TextDecoder('utf-8', { ignoreBOM: true }).decode(bytes);
  return isAscii(text) ? text : new TextDecoder('utf-16le').decode(new Uint16Array(bytes));
}

function linesOf(
  { unit, encode }: Encoding,
  lineEnd: number,
  codeAt: (bytes: Uint8Array, at: number) => number,
): LineStyle {
  return {
    lineEnd: encode(String.fromCharCode(lineEnd)),
    contentEnd(bytes, start, end) {
      let stop = end;
      if (stop > start && codeAt(bytes, stop - unit) === LF) stop -= unit;
      while (stop > start && codeAt(bytes, stop - unit) === CR) stop -= unit;
      return stop;
    },
    isOpen: (bytes, end) => codeAt(bytes, end - unit) !== lineEnd,
  };
}

/** UTF-8 or a legacy code page. */
export const BYTES: Encoding = {
  unit: 1,
  decode: decodeBytes,
  readable(text) {
    if (!/[\x80-\xff]/.test(text)) return text;
    const bytes = Uint8Array.from(text, (character) => character.charCodeAt(0));
    const utf8 = new TextDecoder().decode(bytes);
    return utf8.includes('\ufffd') ? new TextDecoder('windows-1252').decode(bytes) : utf8;
  },
  encode(text) {
    // Keys are ASCII and come by the million, and a TextEncoder is slow to call.
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) {
      if (text.charCodeAt(i) > 127) return new TextEncoder().encode(text);
      bytes[i] = text.charCodeAt(i);
    }
    return bytes;
  },
  lines: (lineEnd) => linesOf(BYTES, lineEnd, (bytes, at) => bytes[at]),
};

function utf16(little: boolean): Encoding {
  const [low, high] = little ? [0, 1] : [1, 0];
  return {
    unit: 2,
    decode: (bytes) => new TextDecoder(little ? 'utf-16le' : 'utf-16be', { ignoreBOM: true }).decode(bytes),
    readable: (text) => text,
    encode(text) {
      const bytes = new Uint8Array(2 * text.length);
      for (let i = 0; i < text.length; i++) {
        bytes[2 * i + low] = text.charCodeAt(i);
        bytes[2 * i + high] = text.charCodeAt(i) >> 8;
      }
      return bytes;
    },
    lines(lineEnd) {
      return linesOf(this, lineEnd, (bytes, at) => bytes[at + low] | (bytes[at + high] << 8));
    },
  };
}

/** The encoding of a file, from its first bytes, and the length of its byte-order mark. */
export function detectEncoding(source: Source): { encoding: Encoding; markLength: number } {
  const start = source.bytes.subarray(0, 1024);
  const startsWith = (...mark: number[]): boolean => mark.every((byte, at) => start[at] === byte);
  if (startsWith(0xff, 0xfe, 0, 0) || startsWith(0, 0, 0xfe, 0xff)) {
    throw source.fault('byte 0', 'the text is UTF-32; save it as UTF-8 or UTF-16');
  }
  if (startsWith(0xef, 0xbb, 0xbf)) return { encoding: BYTES, markLength: 3 };
  if (startsWith(0xff, 0xfe) || startsWith(0xfe, 0xff))
    return { encoding: utf16(start[0] === 0xff), markLength: 2 };
  // With no mark, UTF-16 shows in the zero half of each ASCII character.
  const [even, odd] = [0, 1].map(
    (parity) => start.filter((byte, at) => byte === 0 && at % 2 === parity).length,
  );
  const isWide = Math.abs(even - odd) > start.length / 4;
  return { encoding: isWide ? utf16(odd > even) : BYTES, markLength: 0 };
}
