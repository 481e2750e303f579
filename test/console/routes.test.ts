import { expect, test } from 'vitest';
import { memoryApi } from '../support/memory-api.ts';

test('the page and every file that it names are served with no key, under a strict policy', async () => {
  const { call } = memoryApi();
  const page = await call('GET', '//console', undefined, { key: null });
  const paths = [...page.text.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, path]) => path);
  const files = await Promise.all(paths.map((path) => call('GET', `/${path}`, undefined, { key: null })));

  expect(page.headers.get('cache-control')).toBe('no-store');
  expect([page, ...files].map(({ status, headers }) => `${status} ${headers.get('content-type')}`)).toEqual(
    ['text/html', 'image/svg+xml', 'text/css', 'text/javascript'].map((type) => `200 ${type}; charset=utf-8`),
  );
  for (const { headers } of [page, ...files]) {
    expect(headers.get('content-security-policy')).toMatch(/^default-src 'none';.*frame-ancestors 'none'/);
    expect(headers.get('content-security-policy')).not.toMatch(/unsafe|http|data:|\*/);
    expect(headers.get('x-content-type-options')).toBe('nosniff');
  }
});

test.each(['main.js', 'constructor', '..%2Fpackage.json'])('%s is not a file of the console', async (name) => {
  expect((await memoryApi().call('GET', `//console/${name}`)).status).toBe(404);
});
