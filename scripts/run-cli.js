// Runs the built command, less two warnings: node scripts/run-cli.js bench [arguments]. On many drivers Dawn says
// that it lowers two limits, which the library never nears. It has no switch for that, and it writes straight to
// the file descriptor, so only another process can leave the lines out.
import { spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';

const LOWERED_LIMIT = /^Warning: maxDynamic(Uniform|Storage)BuffersPerPipelineLayout artificially reduced /;

const cli = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const child = spawn(process.execPath, [cli, ...process.argv.slice(2)], {
  stdio: ['inherit', 'inherit', 'pipe'],
});
createInterface({ input: child.stderr }).on('line', (line) => {
  if (!LOWERED_LIMIT.test(line)) console.error(line);
});
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.once(signal, () => child.kill(signal));
child.on('close', (status, signal) => {
  process.exitCode = status ?? 1;
  if (!signal) return;
  // End as the command did, so that a crash in a driver is seen as one.
  process.removeAllListeners(signal);
  process.kill(process.pid, signal);
});
