#!/usr/bin/env node
import { VERSION } from '../base/version.js';
import { bench } from './commands/bench.js';
import { decode } from './commands/decode.js';
import { encode } from './commands/encode.js';
import { info } from './commands/info.js';
import { sort } from './commands/sort.js';
import { ClosedPipe, describeError, UsageError } from './errors.js';
import { type Command, type Flags, parseCommandLine } from './flags.js';
import { HELP } from './help.js';
import { print } from './output.js';
import { clearProgress, hideProgress } from './progress.js';

const COMMANDS: Record<Command, (flags: Flags) => Promise<void>> = { encode, decode, sort, info, bench };

async function main(args: string[]): Promise<void> {
  const request = parseCommandLine(args);
  if (request === 'help') return print(HELP);
  if (request === 'version') return print(VERSION);
  if (request.flags.quiet) hideProgress();
  await COMMANDS[request.command](request.flags);
}

// A write reports its own failure; without a listener, the same failure would also crash the process.
process.stdout.on('error', () => {});
process.stderr.on('error', () => {});

main(process.argv.slice(2)).catch((error: unknown) => {
  clearProgress();
  if (error instanceof ClosedPipe) return;
  const isUsage = error instanceof UsageError;
  process.stderr.write(
    `hilbert-gpu: ${describeError(error)}\n${isUsage ? "Try 'hilbert-gpu --help'.\n" : ''}`,
  );
  process.exitCode = isUsage ? 2 : 1;
});
