import { getSystemErrorMap } from 'node:util';
import { FormatError } from '../formats/error.js';

/** The command line is wrong: exit status 2. */
export class UsageError extends Error {}

/** Whoever read the output has stopped, as `head` does. That is no failure. */
export class ClosedPipe extends Error {}

/** Runs one of the library's checks on the value of a flag. */
export function asUsage<T>(check: () => T, prefix: string = ''): T {
  try {
    return check();
  } catch (error) {
    throw new UsageError(prefix + (error as Error).message);
  }
}

/** A system error under the name that the user gave, and not that of a call or a temporary file. */
export function fileError(action: 'read' | 'write', name: string, error: unknown): unknown {
  const { code, errno } = error as NodeJS.ErrnoException;
  if (code === 'EPIPE') return new ClosedPipe();
  const reason = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  return reason ? new Error(`cannot ${action} ${name}: ${reason}`) : error;
}

export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (/allocation failed/i.test(error.message))
    return 'out of memory; with a lower --memory, sort uses the disk instead';
  if (!(error instanceof FormatError)) return error.message;
  return inFlags(error.message);
}

/** The readers speak of their options, which are flags here. */
export function inFlags(message: string): string {
  return message.replace(
    /the `(\w+)(?:: '(\w+)')?` option/g,
    (_, name, value) => `--${name}${value ? ` ${value}` : ''}`,
  );
}
