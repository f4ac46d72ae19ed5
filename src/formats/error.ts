/**
 * A file that is damaged, ambiguous, of a format that is not read, or past a limit. The message starts with the file's
 * name, and gives the line or the byte where there is one.
 */
export class FormatError extends Error {
  override readonly name = 'FormatError';
}

/** A piece of a file as a message shows it: short, and with nothing that a terminal would act on. */
export function quote(text: string): string {
  const short = text.length > 40 ? `${text.slice(0, 40)}...` : text;
  return `'${short.replace(/\p{Cc}/gu, '?')}'`;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export const ACCEPT_INVALID = "the `invalid: 'last'` option accepts such points";
