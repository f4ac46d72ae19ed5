import type { Engine } from '../../node.js';
import { withEngine } from '../engine.js';
import { describeError, inFlags } from '../errors.js';
import type { Flags } from '../flags.js';
import { withInput } from '../input.js';
import { judge } from '../judge.js';
import { keyingFor, reproducingFlags } from '../keying.js';
import { print } from '../output.js';
import { surveyPoints } from '../points.js';
import { clearProgress } from '../progress.js';
import { rounded } from '../summary.js';

type Line = [label: string, value: string | number];

function report({ json }: Flags, facts: object, lines: Line[]): Promise<void> {
  clearProgress();
  if (json) return print(JSON.stringify(facts, null, 2));
  const width = Math.max(...lines.map(([label]) => label.length)) + 2;
  return print(lines.map(([label, value]) => `${label}:`.padEnd(width) + value).join('\n'));
}

async function describeFile(flags: Flags, path: string): Promise<void> {
  const pass = await withInput(path, (input) => surveyPoints(input, flags));
  const { format, axes, dims } = pass;
  const { count, invalid, bounds, steps } = pass.survey;
  const meanStep = steps.mean;
  const keying = keyingFor(flags, pass);
  const notes = [...pass.notes.map(inFlags), ...judge(flags, pass, keying).notes];
  const { bits, keyBits } = keying.curve;
  await report(flags, { format, count, invalid, dims, axes, ...bounds, meanStep, bits, keyBits, notes }, [
    ['format', format],
    ['count', invalid > 0 ? `${count} (${invalid} invalid)` : count],
    ['axes', axes.join(', ')],
    ['min', bounds.min.join(', ')],
    ['max', bounds.max.join(', ')],
    ['mean step', `${rounded(meanStep)}${steps.isInMetres ? ' m' : ''}`],
    ['keys', reproducingFlags(flags, keying)],
    ...notes.map((note): Line => ['note', note]),
  ]);
}

async function describeMachine(flags: Flags): Promise<void> {
  const factsOf = async ({ backend, info }: Engine) => ({ backend, ...info });
  const chosen = await withEngine(flags.backend, factsOf);
  const lines: Line[] = [[flags.backend ?? 'auto', chosen.description]];
  if (chosen.reason && !chosen.description.includes(chosen.reason)) lines.push(['why', chosen.reason]);
  if (flags.backend === 'gpu' || flags.backend === 'cpu') return report(flags, chosen, lines);
  const gpu =
    chosen.backend === 'gpu'
      ? chosen
      : await withEngine('gpu', factsOf).catch((error) => ({ error: describeError(error) }));
  lines.push(['gpu', 'error' in gpu ? gpu.error : gpu.description]);
  await report(flags, { ...chosen, gpu }, lines);
}

export function info(flags: Flags): Promise<void> {
  return flags.file === undefined ? describeMachine(flags) : describeFile(flags, flags.file);
}
