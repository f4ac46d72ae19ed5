// Runs a module in headless Firefox, with WebGPU on lavapipe. The page reports to its server, so no driver is needed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json, text } from 'node:stream/consumers';

const DRIVERS = '/usr/share/vulkan/icd.d';

const pageOf = (name) => `<!doctype html><script type="module">
const post = (path, value) => fetch(path, { method: 'POST', body: JSON.stringify(value) });
import('/module.js')
  .then((module) => module.${name}((message) => post('/report', message)))
  .then((result) => post('/end', { result }), (error) => post('/end', { error: error + '\\n' + error.stack }));
</script>`;

const preferencesFor = (port) => ({
  'dom.webgpu.enabled': true,
  'gfx.webgpu.ignore-blocklist': true,
  'dom.max_script_run_time': 0,
  // Whatever Firefox would fetch for itself goes to the page's server as a proxy, which refuses it.
  'network.proxy.type': 1,
  'network.proxy.http': '127.0.0.1',
  'network.proxy.http_port': port,
  'network.proxy.ssl': '127.0.0.1',
  'network.proxy.ssl_port': port,
  'network.proxy.failover_direct': false,
  'network.proxy.allow_bypass': false,
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  // A first run would put other pages in front, and a page behind them has slow timers.
  'browser.aboutwelcome.enabled': false,
  'browser.preonboarding.enabled': false,
  'browser.startup.homepage_override.mstone': 'ignore',
  'datareporting.policy.dataSubmissionEnabled': false,
});

/** Emits `outcome` when the page has ended. */
async function serve(code, name, report) {
  const server = createServer(async (request, response) => {
    const send = (type, body) => response.setHeader('content-type', type).end(body);
    if (request.url === '/') return send('text/html', pageOf(name));
    if (request.url === '/module.js') return send('text/javascript', code);
    if (request.url === '/report') report(await json(request));
    else if (request.url === '/end') server.emit('outcome', await json(request));
    else response.statusCode = 404;
    response.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

function launch(profile, port, signal) {
  const lines = Object.entries(preferencesFor(port)).map(
    (pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});`,
  );
  writeFileSync(join(profile, 'user.js'), lines.join('\n'));
  const lavapipe = join(
    DRIVERS,
    readdirSync(DRIVERS).find((name) => name.startsWith('lvp_icd')),
  );
  const env = {
    HOME: profile,
    XDG_RUNTIME_DIR: profile,
    VK_ICD_FILENAMES: lavapipe,
    MOZ_CRASHREPORTER_DISABLE: '1',
  };
  const args = ['--headless', '--no-remote', '--profile', profile, `http://127.0.0.1:${port}/`];
  return spawn(process.env.FIREFOX ?? 'firefox-esr', args, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
    signal,
  });
}

/** Calls the export `name` of the module `code` with a function that calls `report` here, and gives its result. */
export async function runInFirefox(code, name, { report, signal }) {
  const server = await serve(code, name, report);
  const profile = mkdtempSync(join(tmpdir(), 'hilbert-gpu-'));
  const firefox = launch(profile, server.address().port, signal);
  // Its other processes share stderr, so this waits for them too.
  const ended = Promise.all([text(firefox.stderr), once(firefox, 'close')]).then(
    ([stderr]) => [{ error: `Firefox ended: ${stderr}` }],
    (error) => [{ error }],
  );
  const [{ result, error }] = await Promise.race([once(server, 'outcome'), ended]);
  firefox.kill();
  await ended;
  server.close();
  rmSync(profile, { recursive: true, maxRetries: 5 });
  if (error) throw new Error(error);
  return result;
}
