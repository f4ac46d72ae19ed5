// The three ways in which browsers on Windows compile WGSL, under Wine. Microsoft's compilers come with the `webgpu`
// package. Each way takes a list of shaders, and gives `{ seconds, error }` for each, in seconds of CPU time.
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { translate } from 'naga-wasm';
import { runInWine, runWindowsNode, WINE_PREFIX } from '../wine.js';

const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
const BINARIES = pathOf('../../../node_modules/webgpu/dist/win32-x64/');
const MOCKED = ['dxgi', 'd3d12'];

function buildForWindows(source, output, ...flags) {
  execFileSync('x86_64-w64-mingw32-gcc', [...flags, '-o', output, pathOf(source)]);
}

async function succeeding(run) {
  const { status, stdout, stderr } = await run;
  if (status !== 0) throw new Error(`Wine ended with status ${status}: ${stderr}`);
  return stdout;
}

const inFolder = (compile) => async (shaders) => {
  const folder = mkdtempSync(join(tmpdir(), 'hilbert-gpu-'));
  try {
    return await compile(shaders, folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
};

/** Dawn takes Direct3D from the system's folder alone. */
function installMock(folder) {
  const mock = join(folder, 'mock.dll');
  buildForWindows('mock-d3d12.c', mock, '-shared');
  for (const name of MOCKED) {
    const target = join(WINE_PREFIX, `drive_c/windows/system32/${name}.dll`);
    // It may be a link to Wine's own.
    rmSync(target, { force: true });
    copyFileSync(mock, target);
  }
}

const byDawn = (flag) =>
  inFolder(async (shaders, cwd) => {
    installMock(cwd);
    writeFileSync(join(cwd, 'shaders.json'), JSON.stringify(shaders));
    // Wine has an FXC of its own, which is not Microsoft's.
    const nativeDlls = [...MOCKED, 'd3dcompiler_47'];
    await succeeding(runWindowsNode([pathOf('dawn.cjs'), `${BINARIES}dawn.node`, flag], { cwd, nativeDlls }));
    return JSON.parse(readFileSync(join(cwd, 'outcomes.json'), 'utf8'));
  });

const byNaga = inFolder(async (shaders, cwd) => {
  buildForWindows('dxc.c', join(cwd, 'dxc.exe'));
  for (const [i, source] of shaders.entries()) {
    const hlsl = translate({ from: 'wgsl', to: 'hlsl', source, options: { shaderModel: '6_0' } });
    writeFileSync(join(cwd, `${i}.hlsl`), hlsl);
  }
  const args = ['dxc.exe', `Z:${BINARIES}dxcompiler.dll`, `${shaders.length}`];
  const times = (await succeeding(runInWine(args, { cwd }))).split('\n');
  return shaders.map((_, i) => {
    const errors = join(cwd, `${i}.errors`);
    return {
      seconds: Number(times[i]),
      error: existsSync(errors) ? readFileSync(errors, 'utf8') : undefined,
    };
  });
});

export const compilers = {
  'Tint and DXC': byDawn('enable-dawn-features=use_dxc'),
  'Tint and FXC': byDawn('disable-dawn-features=use_dxc'),
  'naga and DXC': byNaga,
};
