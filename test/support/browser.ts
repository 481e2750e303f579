import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export function startBrowser() {
  const executablePath = process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);
  if (!executablePath) throw new Error('chromium is not on the PATH. Run scripts/install-peers.sh.');
  return chromium.launch({ executablePath, args: FLAGS });
}

/** A tab whose `problems` are its errors, and its requests to any origin but this one. */
export async function openTab(browser, origin) {
  const context = await browser.newContext({ baseURL: origin, permissions: ['clipboard-read', 'clipboard-write'] });
  await context.addInitScript(axe.source);
  const page = await context.newPage();
  const problems = [];
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('request', (request) => {
    // Chromium reports the icon in its own date picker as a request.
    if (!request.url().startsWith(`${origin}/`) && !request.url().startsWith('data:')) problems.push(request.url());
  });
  return { page, problems };
}

/** What axe rates serious or worse, in light on a wide screen and in dark on a narrow one, and any sideways scrolling. */
export async function accessibilityFaults(page) {
  const faults = [];
  for (const [colorScheme, width] of [
    ['dark', 360],
    ['light', 1280],
  ]) {
    await page.emulateMedia({ colorScheme });
    await page.setViewportSize({ width, height: 800 });
    const { violations, isTooWide } = await page.evaluate(async () => ({
      violations: (await window.axe.run({ preload: false, resultTypes: ['violations'] })).violations,
      isTooWide: document.documentElement.scrollWidth > window.innerWidth,
    }));
    for (const { id, impact, nodes } of violations) {
      if (impact === 'serious' || impact === 'critical') faults.push(`${colorScheme} ${id}: ${nodes[0].html}`);
    }
    if (isTooWide) faults.push(`wider than ${width} pixels`);
  }
  return faults;
}
