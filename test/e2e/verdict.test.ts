// What the built command says of an order, and of what it leaves stale.
import { symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { linesOf, printedFlags, runCli, scratchFolder } from '../support/cli.js';
import { lasInDegrees, makeLas, variableRecord } from '../support/point-files.js';

const CPU = ['--backend', 'cpu'];

test('degrees that an EVLR declares are sorted on the ground, from a file or a pipe', async () => {
  const system = variableRecord('LASF_Projection', 2112, 'GEOGCS["WGS 84"]\0', true);
  const { bytes } = lasInDegrees(60, { minor: 4, format: 6, evlrs: [system] });
  const path = scratchFolder()('degrees.las');
  writeFileSync(path, bytes);
  const sorted = await runCli(['sort', '-', '-o', '-', ...CPU], bytes);
  // 400 points on 1.1 by 2.2 km are about 80 m apart.
  expect(sorted.stderr).toMatch(/mean step: \d{3}\S* before, [6-9]\d\.\d+ after, in metres/);
  expect(sorted.stderr).not.toContain('note');
  const before = await runCli(['encode', path, ...CPU]);
  const after = await runCli(['encode', '-', ...CPU, ...printedFlags(sorted)], sorted.bytes);
  expect(linesOf(after.stdout)).toEqual(linesOf(before.stdout).sort((a, b) => Number(BigInt(a) - BigInt(b))));
});

test('a useless order claims no gain, and info tells so beforehand', async () => {
  const { bytes } = lasInDegrees(60);
  const { stderr } = await runCli(['sort', '-', '-o', '-', ...CPU], bytes);
  const { notes } = JSON.parse((await runCli(['info', '-', '--json'], bytes)).stdout);
  expect(notes).toEqual([expect.stringContaining('--columns x,y')]);
  expect(stderr).toContain(`note: ${notes[0]}`);
  expect(stderr).not.toMatch(/before|after/);
});

test('an index beside the output is named as stale, and one beside the input is not', async () => {
  const path = scratchFolder();
  writeFileSync(path('tile.1.LAS'), makeLas().bytes);
  writeFileSync(path('tile.1.lax'), 'LASX');
  const sortTo = (name) => runCli(['sort', path('tile.1.LAS'), '-o', path(name), '-q', ...CPU]);
  expect((await sortTo('copy.las')).stderr).toBe('');
  expect((await sortTo('tile.1.LAS')).stderr).toContain(`${path('tile.1.lax')} is stale`);
  symlinkSync(path('tile.1.LAS'), path('link.las'));
  expect((await sortTo('link.las')).stderr).toContain('tile.1.lax is stale');
});
