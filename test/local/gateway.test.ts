import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { startGateway } from '../../local/gateway/gateway.ts';
import { LocalFunction } from '../../local/lambda/local-function.ts';

function localFunction(settings = {}) {
  const defaults = {
    file: fileURLToPath(new URL('fixtures/handler.mjs', import.meta.url)),
    exportName: 'handler',
    functionName: 'echo',
    memoryMb: 128,
    timeoutSeconds: 50,
    environment: { ONLY: 'this' },
    onLog() {},
  };
  return new LocalFunction({ ...defaults, ...settings }, () => {});
}

describe('the gateway', () => {
  const echo = localFunction();
  let gateway;
  const get = (path, init) => fetch(gateway.url + path, init);
  const eventOf = async (path, init) => (await (await get(path, init)).json()).event;

  beforeAll(async () => {
    gateway = await startGateway(0);
    const keys = ['GET /{rest+}', 'GET /a/{id}', 'GET /a/{id}/b', 'GET /a/test', 'POST /a', 'GET /healthz'];
    gateway.route(new Map(keys.map((key) => [key, echo])));
  });
  afterAll(() => Promise.all([gateway.close(), echo.stop()]));

  test('holds back the health check until the stack is ready', async () => {
    expect((await get('/healthz')).status).toBe(503);
    gateway.reportReady();
    expect((await get('/healthz')).status).toBe(200);
  });

  test.each([
    ['/a/test', 'GET /a/test', undefined],
    ['/a/caf%C3%A9%201', 'GET /a/{id}', { id: 'café 1' }],
    ['/a/test/b', 'GET /a/{id}/b', { id: 'test' }],
    ['/a//b', 'GET /{rest+}', { rest: 'a//b' }],
  ])('routes %s to %s', async (path, routeKey, pathParameters) => {
    const event = await eventOf(path);
    expect([event.routeKey, event.rawPath, event.pathParameters]).toEqual([routeKey, path, pathParameters]);
  });

  test('joins repeated query keys and moves cookies out of the headers', async () => {
    const event = await eventOf('/a/1?x=1&x=2&y=a%3Fb?c', { headers: { Cookie: 'a=1; b=2', 'X-Mixed': 'Case' } });
    expect(event).toMatchObject({
      version: '2.0',
      rawQueryString: 'x=1&x=2&y=a%3Fb?c',
      queryStringParameters: { x: '1,2', y: 'a?b?c' },
      cookies: ['a=1', 'b=2'],
      headers: { 'x-mixed': 'Case' },
    });
    expect(event.headers).not.toHaveProperty('cookie');
  });

  test.each([
    ['application/json', Buffer.from('\uFEFF{"a":"é"}'), false],
    ['application/json', Buffer.from([0xff, 0xfe, 0x7b]), true],
    ['application/gzip', Buffer.from('abc'), true],
  ])('hands over a body of %s byte for byte', async (type, body, isBase64Encoded) => {
    const event = await eventOf('/a', { method: 'POST', body, headers: { 'content-type': type } });
    expect(event.isBase64Encoded).toBe(isBase64Encoded);
    expect(Buffer.from(event.body, isBase64Encoded ? 'base64' : 'utf8')).toEqual(body);
  });

  test('decodes a binary reply', async () => {
    const response = await get('/a/1?act=binary');
    expect([response.status, ...(await response.bytes())]).toEqual([201, 0, 255]);
  });

  test.each([
    ['a URL over 10 KB', 431, `/a?b=${'c'.repeat(100_000)}`, { method: 'POST' }],
    ['a body over 6 MB', 413, '/a', { method: 'POST', body: Buffer.alloc(7e6) }],
    ['a body that base64 takes over 6 MB', 413, '/a', { method: 'POST', body: Buffer.alloc(5e6) }],
    ['a reply over 6 MB', 500, '/a/1?size=6300000'],
    ['a function that throws', 500, '/a/1?act=throw'],
    ['broken percent-encoding', 400, '/a/%E0%A4%A'],
    ['a method with no route', 404, '/a', { method: 'PUT' }],
  ])('answers %s with %i', async (_case, status, path, init) => {
    expect(await (await get(path, init)).json()).toMatchObject({ status });
  });

  test('names a port that is taken', async () => {
    await expect(startGateway(Number(new URL(gateway.url).port))).rejects.toThrow(/is taken.*PIPWELL_PORT/);
  });
});

describe('a function', () => {
  const bodyOf = async (echo) => JSON.parse((await echo.invoke({})).body);

  function started(settings) {
    const echo = localFunction(settings);
    onTestFinished(() => echo.stop());
    return echo;
  }

  test('sees only its own environment, and stays warm', async () => {
    const echo = started();
    expect(await bodyOf(echo)).toMatchObject({ calls: 1 });
    const { environment, calls, remaining } = await bodyOf(echo);
    expect([environment, calls]).toEqual([{ ONLY: 'this' }, 2]);
    expect(remaining).toBeLessThanOrEqual(50_000);
  });

  test('answers while a hundred other calls are waiting', async () => {
    const echo = started();
    for (let count = 0; count < 100; count++) echo.invoke({ act: 'hang' }).catch(() => {});
    expect(await bodyOf(echo)).toHaveProperty('calls');
  });

  test('is stopped at its time limit, even in a busy loop, and then starts afresh', async () => {
    const echo = started({ timeoutSeconds: 0.1 });
    await echo.warm();
    await expect(echo.invoke({ act: 'spin' })).rejects.toThrow('timed out');
    echo.settings.timeoutSeconds = 50;
    expect(await bodyOf(echo)).toMatchObject({ calls: 1 });
  });

  test('starts afresh after a crash', async () => {
    const echo = started();
    await expect(echo.invoke({ act: 'exit' })).rejects.toThrow('It stopped');
    expect(await bodyOf(echo)).toMatchObject({ calls: 1 });
  });

  test('says why its code does not load', async () => {
    await expect(started({ file: '/missing.mjs' }).warm()).rejects.toThrow('Cannot find module');
  });
});
