import { afterAll } from 'vitest';
import { launchChromium } from '../support/chromium.js';
import { bundleCases, testCasesIn } from '../support/conformance-host.js';

const browser = await launchChromium();
afterAll(() => browser.close());

testCasesIn(/swiftshader/i, async (report) => {
  const code = await bundleCases();
  const page = await browser.newPage();
  const complaints = [];
  page.on('console', (message) => complaints.push(message.text()));
  page.on('pageerror', (error) => complaints.push(error.message));
  // Answered here with no server; localhost is only for the secure context that WebGPU needs.
  await page.route('**/*', (route) =>
    route.fulfill(
      route.request().url().endsWith('/cases.js')
        ? { contentType: 'text/javascript', body: code }
        : { contentType: 'text/html', body: '<!doctype html><title>Conformance</title>' },
    ),
  );
  await page.exposeFunction('report', report);
  await page.goto('http://localhost/');
  const adapter = await page.evaluate("import('./cases.js').then(({ runCases }) => runCases(report))");
  if (complaints.length > 0) throw new Error(complaints.join('\n'));
  return adapter;
});
