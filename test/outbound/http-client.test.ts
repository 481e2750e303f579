import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startDoubleServer } from '../../local/doubles/server.ts';
import { basicAuthorizer, bearerAuthorizer } from '../../shared/connectors/kit/authorizers.ts';
import { SourceError } from '../../shared/connectors/source-error.ts';
import { createHttpClient } from '../../shared/outbound/http-client.ts';

const NOW = Date.parse('2026-03-02T08:00:00Z');

async function setUp(handler = () => ({ json: { ok: true } })) {
  const server = await startDoubleServer(handler);
  onTestFinished(server.close);
  const sleeps = [];
  const clientWith = (allowLoopback) =>
    createHttpClient({
      policy: { allowList: [], allowLoopback },
      now: () => NOW,
      sleep: async (ms) => sleeps.push(ms),
    });
  return { server, url: server.url, sleeps, http: clientWith(true), clientWith };
}

const failure = (call) =>
  call.then(
    () => expect.unreachable(),
    (error) => error,
  );

describe('bodies', () => {
  const gzipped = (text) => () => ({ headers: { 'content-encoding': 'gzip' }, body: gzipSync(text) });

  test('are unzipped, and may start with a byte-order mark', async () => {
    const { http, url } = await setUp(gzipped('\uFEFF{"n":1,"big":12345678901234567890}'));
    expect((await http.json({ url })).body).toEqual({ n: 1, big: '12345678901234567890' });
  });

  test('are capped after unzipping, with no retry', async () => {
    const { http, url, server } = await setUp(gzipped('x'.repeat(100_000)));
    await expect(http.bytes({ url, maxBytes: 1000 })).rejects.toThrow(/too large/);
    expect(server.count()).toBe(1);
    await expect(Array.fromAsync((await http.stream({ url, maxBytes: 1000 })).body)).rejects.toThrow(/too large/);
  });

  test.each([
    ['html', /HTML/],
    ['cut', /cut short/],
    [{ body: '' }, /empty body/],
    [{ body: '{"a":' }, /not valid JSON/],
    [{ headers: { 'content-encoding': 'gzip' }, body: gzipSync('[1,2,3]').subarray(0, 15) }, /cut short/],
  ])('that are not whole JSON are malformed (%#)', async (reply, words) => {
    const { http, url, server } = await setUp();
    server.inject({ reply, times: Infinity });
    expect(await failure(http.json({ url }))).toMatchObject({
      kind: 'malformed',
      message: expect.stringMatching(words),
    });
  });

  test('of an accepted status need not be JSON', async () => {
    const { http, url } = await setUp(() => ({ status: 404, body: 'gone' }));
    expect(await http.json({ url, accept: [404] })).toMatchObject({ status: 404, body: null });
  });
});

describe('retries', () => {
  test.each([{ status: 503 }, 'reset', 'cut'])('get past %j, waiting longer each time', async (reply) => {
    const { http, url, server, sleeps } = await setUp();
    server.inject({ reply, times: 3 });
    expect((await http.json({ url })).body).toEqual({ ok: true });
    expect(sleeps).toHaveLength(3);
    expect(sleeps[2]).toBeGreaterThan(sleeps[0]);
  });

  test.each([
    [400, 'configuration', 1],
    [401, 'credentials', 1],
    [403, 'permission', 1],
    [429, 'rate_limited', 4],
    [500, 'unavailable', 4],
  ])('a lasting %i is %s after %i calls', async (status, kind, calls) => {
    const { http, url, server } = await setUp(() => ({ status }));
    expect(await failure(http.json({ url }))).toMatchObject({ kind, status });
    expect(server.count()).toBe(calls);
  });

  test.each([
    [429, { 'retry-after': '2.128' }, 2128],
    [503, { 'retry-after': new Date(NOW + 4000).toUTCString() }, 4000],
    [429, { 'x-rate-limit-reset': String(NOW / 1000 + 7) }, 7000],
    [429, { 'x-ratelimit-reset': String(NOW / 1000 + 603), date: new Date(NOW + 600_000).toUTCString() }, 3000],
    [500, { 'x-rate-limit-reset': String(NOW / 1000 + 50) }, 0],
  ])('a %i with %j waits %i ms and some jitter', async (status, headers, wait) => {
    const { http, url, server, sleeps } = await setUp();
    server.inject({ reply: { status, headers } });
    await http.json({ url });
    expect(sleeps[0]).toBeGreaterThan(wait);
    expect(sleeps[0]).toBeLessThanOrEqual(wait + 500);
  });

  test('a long wait is handed back', async () => {
    const { http, url, sleeps } = await setUp(() => ({ status: 429, headers: { 'retry-after': '60' } }));
    expect(await failure(http.json({ url }))).toMatchObject({ kind: 'rate_limited', retryAt: NOW + 60_000 });
    expect(sleeps).toEqual([]);
  });

  test('credentials are renewed once after a 401', async () => {
    const { http, url, server } = await setUp(() => ({ status: 401 }));
    let token = 1;
    const auth = { headers: async () => ({ Authorization: `t${token}` }), renew: async () => ++token > 0 };
    expect((await failure(http.json({ url, auth }))).kind).toBe('credentials');
    expect(server.requests.map(({ headers }) => headers.authorization)).toEqual(['t1', 't2']);
  });

  test.each(['headers', 'renew'])("a failure in an authorizer's %s is not tried again", async (step) => {
    const { http, url, sleeps } = await setUp(() => ({ status: 401 }));
    const error = new SourceError('unavailable', 'The token endpoint is down.');
    const auth = { headers: async () => ({}), [step]: () => Promise.reject(error) };
    expect(await failure(http.json({ url, auth }))).toBe(error);
    expect(sleeps).toEqual([]);
  });
});

describe('redirects', () => {
  const to = (location, status = 302) => ({ status, headers: { location } });
  const secrets = { auth: bearerAuthorizer('hush-1'), headers: { 'X-Key': 'hush-2' } };

  test('keep credentials on the origin, and drop them for good on leaving it', async () => {
    const away = await setUp(() => to(`${home.url}/back`));
    const home = await setUp(({ path }) => ({ '/': to('/moved'), '/moved': to(away.url) })[path] ?? { json: 1 });
    expect((await home.http.json({ url: home.url, ...secrets })).body).toBe(1);
    const carried = ({ server }) => server.requests.map(({ headers }) => JSON.stringify(headers).includes('hush'));
    expect([carried(home), carried(away)]).toEqual([[true, true, false], [false]]);
  });

  test('never take a body to another origin', async () => {
    const away = await setUp();
    const { http, url } = await setUp(() => to(away.url, 307));
    await expect(http.json({ url, method: 'POST', body: 'hush' })).rejects.toThrow(/redirect/);
    expect(away.server.count()).toBe(0);
  });

  test('end', async () => {
    const { http, url } = await setUp(() => to('/again'));
    await expect(http.json({ url })).rejects.toThrow(/redirect/);
  });

  test("that lead to another origin's refusal do not blame the credentials", async () => {
    const away = await setUp(() => ({ status: 401 }));
    const { http, url } = await setUp(() => to(away.url));
    await expect(http.json({ url, ...secrets })).rejects.toThrow(/redirected.*another origin/);
  });
});

describe('errors', () => {
  test('tell a time-out, a closed port and a TLS fault apart', async () => {
    const { http, url, server } = await setUp();
    server.inject({ reply: 'hang' });
    expect((await failure(http.json({ url, timeoutMs: 30, retries: 0 }))).kind).toBe('timeout');
    expect((await failure(http.json({ url: url.replace('http:', 'https:') }))).kind).toBe('tls');
    await server.close();
    expect((await failure(http.json({ url }))).kind).toBe('unreachable');
  });

  test("quote the source's words, without the query or any secret", async () => {
    const { http, url } = await setUp(({ headers, url }) => ({
      status: 403,
      json: { error: { message: `No scope: ${headers.authorization} hush-password ${url.search}` } },
    }));
    const error = await failure(
      http.json({ url: `${url}/u?sig=hush-query`, auth: basicAuthorizer('me', 'hush-password') }),
    );
    expect(error.message).toContain('No scope');
    expect(inspect(error)).not.toMatch(new RegExp(`hush|${btoa('me:hush-password')}`));
  });

  test('do not quote a header that cannot be sent', async () => {
    const { http, url } = await setUp();
    const headers = { authorization: 'hush\nmore' };
    for (const call of [() => http.json({ url, headers }), () => http.fetch(url, { headers })]) {
      const error = await failure(call());
      expect(error.kind).toBe('configuration');
      expect(inspect(error)).not.toContain('hush');
    }
  });
});

test('a deployed client does not reach its own machine, even where another client left a socket open', async () => {
  const { http, clientWith, server } = await setUp();
  for (const url of [server.url, `http://localhost:${server.port}`]) {
    await http.json({ url });
    expect((await failure(clientWith(false).json({ url }))).kind).toBe('refused');
    expect((await failure(clientWith(false).fetch(url))).kind).toBe('refused');
  }
  expect(server.count()).toBe(2);
});

test('fetch sends a form, and neither retries nor follows', async () => {
  const { http, url, server } = await setUp(() => ({ status: 302, headers: { location: '/next' }, json: [1] }));
  const response = await http.fetch(url, { method: 'POST', body: new URLSearchParams({ a: 'b c' }) });
  expect([response.status, await response.json()]).toEqual([302, [1]]);
  expect(server.requests).toMatchObject([
    { body: 'a=b+c', headers: { 'content-type': expect.stringMatching(/form/) } },
  ]);
});
