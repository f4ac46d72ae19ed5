// WGSL to AMD machine code, with no GPU: Dawn makes SPIR-V, and Mesa's RADV compiles it for a card that is not there.
import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { softwareDrivers } from '../../src/node/drivers.js';

export const FOLDER = '.cache/hardware';

export interface Work {
  /** Instructions that every lane carries out. */
  operations: number;
  /** The words that it loads and stores, in buffers and in workgroup memory. */
  words: number;
}

export interface Compiled {
  instructions: number;
  registers: number;
  sharedBytes: number;
  spilledBytes: number;
  waves: number;
  loadsInFlight: number;
  /** The code outside loops, and inside them. */
  straight: Work;
  looped: Work;
  assembly: string;
}

function run(command: string, args: string[], input: string = '', env: Record<string, string> = {}): string {
  const options = { input, env: { ...process.env, ...env }, maxBuffer: 2 ** 28 };
  return execFileSync(command, args, { ...options, encoding: 'utf8', stdio: 'pipe' });
}

export const mesaVersion = (): string =>
  run('dpkg-query', ['--show', 'mesa-vulkan-drivers']).split(/\s/)[1].replace(/-.*/, '');

function loadsInFlight(assembly: string): number {
  let [pending, most] = [0, 0];
  for (const [, left] of assembly.matchAll(/\b(?:buffer|global)_load|s_waitcnt.*vmcnt\((\d+)\)/g)) {
    pending = left === undefined ? pending + 1 : Math.min(pending, Number(left));
    most = Math.max(most, pending);
  }
  return most;
}

function workOf(assembly: string): Work {
  let words = 0;
  for (const [name] of assembly.matchAll(
    /(?<=^\s*)(buffer_(load|store|atomic)|ds_(?!b?permute|swizzle))\w+/gm,
  )) {
    const width = Number(/dwordx(\d)/.exec(name)?.[1] ?? Number(/_b(64|96|128)/.exec(name)?.[1] ?? 32) / 32);
    words += /(read|write|load|store)_?2/.test(name) ? 2 * width : width;
  }
  return { operations: assembly.match(/^\s*v_/gm)?.length ?? 0, words };
}

/** A loop runs from a label to a branch back to it. */
function splitByLoops(assembly: string): Pick<Compiled, 'straight' | 'looped'> {
  const lines = assembly.split('\n');
  const isLooped = lines.map(() => false);
  for (const [at, line] of lines.entries()) {
    const label = /s_c?branch\w* +(BB\d+)/.exec(line)?.[1];
    const start = label ? lines.lastIndexOf(`${label}:`, at) : -1;
    if (start >= 0) isLooped.fill(true, start, at + 1);
  }
  const [straight, looped] = [false, true].map((kind) =>
    workOf(lines.filter((_, at) => isLooped[at] === kind).join('\n')),
  );
  return { straight, looped };
}

/** `family` is RADV's name for a chip. */
export function createCompiler(family: string): (wgsl: string) => Compiled {
  const { swiftshader } = softwareDrivers();
  if (!swiftshader) throw new Error("Dawn needs SwiftShader, from Debian's chromium package");
  const radv = /.*radeon_icd.*/.exec(run('dpkg', ['--listfiles', 'mesa-vulkan-drivers']))?.[0];
  if (!radv) throw new Error("this machine's mesa-vulkan-drivers package has no RADV");
  const radvEnv = {
    ...swiftshader.env,
    VK_ICD_FILENAMES: radv,
    VK_DRIVER_FILES: radv,
    RADV_FORCE_FAMILY: family,
  };
  const [stats, spirv] = [`${FOLDER}/stats`, `${FOLDER}/shader.spv`];
  mkdirSync(FOLDER, { recursive: true });
  run('gcc', ['bench/hardware/stats.c', '-lvulkan', '-o', stats]);

  return (wgsl) => {
    const dump = run(
      process.execPath,
      ['bench/hardware/dump.js', ...swiftshader.flags],
      wgsl,
      swiftshader.env,
    );
    if (!dump.includes('; SPIR-V')) throw new Error(`Dawn made no SPIR-V:\n${dump.slice(-2000)}`);
    run(
      'spirv-as',
      ['--target-env', 'vulkan1.1spv1.4', '-o', spirv, '-'],
      dump.slice(dump.indexOf('; SPIR-V')),
    );
    const [statistics, assembly] = run(stats, [spirv], '', radvEnv).split('=== Assembly');
    const value = (name: string): number => {
      const match = new RegExp(`^${name}=(\\d+)`, 'm').exec(statistics);
      if (!match) throw new Error(`RADV gave no statistic named '${name}'`);
      return Number(match[1]);
    };
    return {
      instructions: value('Instructions'),
      registers: value('VGPRs'),
      sharedBytes: value('LDS size'),
      spilledBytes: value('Scratch size'),
      waves: value('Subgroups per SIMD'),
      loadsInFlight: loadsInFlight(assembly),
      ...splitByLoops(assembly),
      assembly,
    };
  };
}
