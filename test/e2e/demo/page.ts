// The built demo, and the page that the running suite has open on it.
import type { Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect, vi } from 'vitest';
import { startDemo } from '../../support/demo-page.js';

vi.setConfig({ testTimeout: 600_000 });

export let demo: Awaited<ReturnType<typeof startDemo>>;
export let page: Page;
beforeAll(async () => {
  demo = await startDemo();
});
afterAll(() => demo?.stop());
afterEach(() => expect(demo.takeComplaints()).toEqual([]));

/** One page serves a whole suite, since a software adapter takes seconds to compile its shaders. */
export function sharePage(hash, options) {
  beforeAll(async () => {
    page = await demo.open(hash, options);
  });
  afterAll(() => page.context().close());
}

export const text = (id) => page.locator(`#${id}`).textContent();
export const status = () => page.getByRole('status').textContent();
export const button = (name) => page.getByRole('button', { name, exact: true });
export const ranges = () => page.locator('#explorer-ranges li').allTextContents();

export async function goTo(name) {
  const link = page.getByRole('navigation').getByRole('link', { name });
  await link.press('Enter');
  await page.locator(`${await link.getAttribute('href')}-view`).waitFor();
}
