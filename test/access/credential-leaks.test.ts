// Credentials go in through every path that succeeds or fails, and must then be nowhere but in Secrets Manager.
import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { startAuth0Double } from '../../local/doubles/auth0/double.ts';
import { startEntraDouble } from '../../local/doubles/azure_ad/double.ts';
import { DOMAIN, startDomainDouble } from '../../local/doubles/ldap/active-directory.ts';
import { startOktaDouble } from '../../local/doubles/okta/double.ts';
import { startRestDouble } from '../../local/doubles/rest/api.ts';
import { startSalesforceDouble } from '../../local/doubles/salesforce/double.ts';
import { startDoubleServer } from '../../local/doubles/server.ts';
import { startServiceNowDouble } from '../../local/doubles/servicenow/double.ts';
import { startWorkdayDouble } from '../../local/doubles/workday/double.ts';
import { connectors } from '../../shared/connectors/registry.ts';
import { startModel } from '../models/model-double.ts';
import { eventually } from '../support/eventually.ts';
import { smallOrg } from '../support/okta-world.ts';
import { freePort } from '../support/peers.ts';
import { finishedRun, startStack } from '../support/stack.ts';

vi.setConfig({ testTimeout: 180_000 });

const SECRET_FIELD = /token$|secret$|password$|api_key$/;
/** With characters that URLs and forms escape. The search is for the part before them. */
const MARK = 'marked0credential';
const marked = (name: string) => `${MARK}+${name}/=`;

const USER = {
  objectClass: ['top', 'person', 'user'],
  objectCategory: 'person',
  sAMAccountName: 'ana',
  userAccountControl: '512',
};

let stack;
let echo;
let okta;
const doubles = [];
const replies = [];
const secrets = new Set([MARK]);

async function keep(starting) {
  doubles.push(await starting);
  return doubles.at(-1);
}

/** Refuses everything, quoting the whole request back in every field that an error might be read from. */
function echoRequest({ headers, url, body }) {
  const basic = Buffer.from(headers.authorization?.replace(/^Basic /, '') ?? '', 'base64');
  const text = [
    headers.authorization,
    headers['x-api-key'],
    /^Basic /.test(headers.authorization) && basic,
    url.search,
    body,
  ].join(' ');
  const json = { errorSummary: text, message: text, error: text, error_description: text, errorCode: text };
  return echo.status === 200
    ? { headers: { 'content-type': 'text/html' }, body: `<p>${text}` }
    : { status: echo.status, json };
}

beforeAll(async () => {
  stack = await startStack();
  echo = Object.assign(await keep(startDoubleServer(echoRequest)), { status: 400 });
  okta = await keep(startOktaDouble({ apiToken: marked('okta') }));
  smallOrg(okta.org);
});

afterAll(async () => {
  await stack?.stop();
  await Promise.all(doubles.map((double) => double.close()));
});

async function call(...parameters) {
  const reply = await stack.call(...parameters);
  replies.push({
    where: `reply to ${parameters[0]} ${parameters[1].split('?')[0]}`,
    text: `${[...reply.headers]} ${reply.text}`,
  });
  return reply;
}

function mapSecrets(credentials, change) {
  return JSON.parse(JSON.stringify(credentials), (name, value) =>
    typeof value === 'string' && SECRET_FIELD.test(name) ? change(value, name) : value,
  );
}

/** Everything that has left a function, except for Secrets Manager. */
function traces() {
  const unpacked = (body) => (body[0] === 0x1f && body[1] === 0x8b ? gunzipSync(body) : body).toString();
  const sent = stack.awsCalls.filter(({ service }) => service !== 'secretsmanager');
  return [
    ...replies,
    ...stack.logLines.map((text) => ({ where: 'log', text })),
    ...sent.map(({ service, operation, body }) => ({ where: `${service} ${operation}`, text: unpacked(body) })),
  ];
}

function leaksIn(found) {
  // What went to a source as a credential counts too: access tokens, and passwords in Base64.
  const headers = doubles.flatMap(({ requests = [] }) =>
    requests.flatMap(({ headers }) => headers.authorization?.split(' ')[1] ?? []),
  );
  const needles = [...new Set([...secrets, ...headers, stack.adminKey])].flatMap((secret) => [
    secret,
    encodeURIComponent(secret),
  ]);
  return found.flatMap(({ where, text }) => {
    const needle = needles.find((one) => text.includes(one));
    return needle ? `${where}: ${text.slice(Math.max(0, text.indexOf(needle) - 200), text.indexOf(needle) + 80)}` : [];
  });
}

function expectNoLeak() {
  const leaks = leaksIn(traces());
  expect(leaks, leaks.join('\n')).toEqual([]);
}

/** Uses the stored credentials in every way there is, and gives the sync's status. */
async function useConnection({ id, provider }) {
  const path = `/connections/${id}`;
  const { run_id } = (await call('POST', `${path}/trigger-sync`)).body;
  const { collection = 'users' } = (await call('GET', `${path}/mappings`)).body;
  await Promise.all([
    call('GET', `${path}/health`),
    call('POST', `${path}/mappings/preview`, { mappings: {} }),
    call('POST', `${path}/discover`),
    call('GET', `${path}/record?collection=${collection}&id=ana&fresh=true`),
    call('POST', `/oauth/refresh/${id}`),
    call('GET', `/oauth/authorize/${provider}?connection_id=${id}`),
  ]);
  const { status } = await finishedRun(call, id, run_id);
  await Promise.all(['', '/sync-status'].map((part) => call('GET', `${path}${part}`)));
  return status;
}

const fromDouble =
  (start, credentials = 'credentials') =>
  async () => {
    const double = await keep(start());
    const settings = double.connection ?? double;
    return { url: double.url, configuration: settings.configuration, credentials: settings[credentials] };
  };

async function unreachableDatabase() {
  const configuration = { host: '127.0.0.1', port: await freePort(), database: 'hr', tables: ['people'] };
  return { configuration, credentials: { username: 'reader', password: marked('password') }, works: false };
}

const SOURCES = {
  okta: async () => ({ url: okta.url, ...okta.connection }),
  azure_ad: fromDouble(startEntraDouble),
  auth0: fromDouble(startAuth0Double),
  salesforce: fromDouble(startSalesforceDouble),
  servicenow: fromDouble(startServiceNowDouble),
  workday: fromDouble(startWorkdayDouble),
  async ldap() {
    const domain = await keep(startDomainDouble());
    domain.put(`CN=Ana,${DOMAIN}`, USER);
    return domain.connection;
  },
  postgresql: unreachableDatabase,
  mysql: unreachableDatabase,
  async rest() {
    const { url, apiKey } = await keep(startRestDouble());
    const collections = [{ name: 'users', path: '/v1/users', record_path: 'data', key: 'id' }];
    return { url, configuration: { endpoint: url, collections }, credentials: { api_key: apiKey } };
  },
  async openapi() {
    const spec = {
      openapi: '3.0.3',
      info: { title: 'Shop', version: '1' },
      paths: { '/orders': { get: { responses: {} } } },
    };
    const { url } = await keep(startDoubleServer(() => ({ json: spec })));
    return { url, configuration: { spec_url: `${url}/spec.json` }, credentials: { api_key: marked('spec') } };
  },
};

it.each(connectors.map(({ provider }) => provider).filter((provider) => provider in SOURCES))(
  'keeps the credentials of %s secret',
  async (provider) => {
    const { url, configuration, credentials, works = true } = await SOURCES[provider]();
    mapSecrets(credentials, (secret) => secrets.add(secret));
    const source = { name: 'Source', provider, connection_type: 'identity', configuration, credentials };
    const tested = await call('POST', '/connections/test', source);
    expect(tested.body.success, tested.text).toBe(works);
    const connection = (await call('POST', '/connections', source)).body;
    expect(await useConnection(connection)).toBe(works ? 'success' : 'failed');

    const hostile = {
      ...source,
      configuration: url ? JSON.parse(JSON.stringify(configuration).replaceAll(url, echo.url)) : configuration,
      credentials: mapSecrets(credentials, (_secret, name) => marked(name)),
    };
    for (const status of [200, 401, 403, 400]) {
      echo.status = status;
      expect((await call('POST', '/connections/test', hostile)).body.success).toBe(false);
    }
    expect((await call('PUT', `/connections/${connection.id}`, hostile)).status).toBe(200);
    expect(await useConnection(connection)).toBe('failed');
    await call('DELETE', `/connections/${connection.id}`);
    expectNoLeak();
  },
);

it('repeats no credential from a request that it refuses, or that has one in the wrong place', async () => {
  const source = { name: 'Source', ...okta.connection };
  const secret = marked('misplaced');
  for (const body of [
    `{"credentials": {"api_token": "${secret}"`,
    `{"credentials": ${secret}}`,
    { ...source, credentials: secret },
    { ...source, credentials: { api_token: [secret] } },
    { ...source, credentials: { api_token: `${secret}\n${secret}` } },
    { ...source, credentials: { api_token: secret.repeat(2000) } },
    { ...source, credentials: { oauth_token: { client_id: 'app', private_key: secret } } },
    { ...source, configuration: { domain: okta.url.replace('//', `//admin:${MARK}@`) } },
    { ...source, configuration: { domain: okta.url, api_token: secret, webhook_secret: secret } },
    { ...source, configuration: { domain: okta.url, oauth: { client_secret: secret } } },
    { ...source, health_check_url: okta.url.replace('//', `//admin:${MARK}@`) },
  ]) {
    for (const path of ['/connections/test', '/connections'])
      expect((await call('POST', path, body)).status).toBeLessThan(500);
  }
  expect((await call('GET', `/connections?api_key=${MARK}`, undefined, { key: secret })).status).toBe(401);
  expect(
    (await call('GET', `/policy-bridge/config?tenant=default&secret=${MARK}&token=${MARK}`, undefined, { key: null }))
      .status,
  ).toBe(401);
  expect(
    (await call('GET', `//pip/oauth/callback/okta?state=${MARK}&code=${MARK}`, undefined, { key: null })).status,
  ).toBe(400);
  expectNoLeak();
});

it("keeps a webhook's secret, the bridge's token and a model's key secret", async () => {
  const webhook_secret = marked('webhook');
  const credentials = { ...okta.connection.credentials, webhook_secret };
  const { id, webhook_url } = (await call('POST', '/connections', { name: 'Source', ...okta.connection, credentials }))
    .body;
  const path = `/connections/${id}`;
  const bridge = await keep(startDoubleServer(() => ({ json: { status: 'ok' } })));
  expect((await call('PUT', `${path}/watched-tables`, { tables: ['users'] })).status).toBe(200);

  for (const [url, modelUrl, jobStatus] of [
    [echo.url, echo.url, 'fallback'],
    [bridge.url, (await startModel()).url, 'done'],
  ]) {
    expect((await call('PUT', '/settings/policy-bridge', { url, token: marked('bridge') })).status).toBe(200);
    expect((await call('POST', `${path}/publish-to-policy-bridge`)).body.success).toBe(url === bridge.url);
    await call('PUT', '/settings/smart-cc', {
      llm_provider: 'custom',
      custom_api_url: modelUrl,
      custom_api_key: marked('model'),
      model: 'small',
      embedding_model: 'small',
    });
    await call('POST', `${path}/discover`);
    await eventually(
      async () =>
        expect((await call('GET', `${path}/classification-jobs`)).body).toContainEqual(
          expect.objectContaining({ status: jobStatus }),
        ),
      { timeout: 40_000 },
    );
    await call('POST', '/search-metadata', { query: 'department' });
    for (const route of ['/settings/policy-bridge', '/settings/smart-cc', `${path}/policy-bridge-status`])
      await call('GET', route);
  }

  const post = (key) =>
    call('POST', webhook_url, okta.org.hookBody(okta.org.updateUser('ana', { title: 'Clerk' })), { key });
  const newestEvent = async () => (await call('GET', `${path}/webhook-events`)).body[0];
  expect([(await post(marked('wrong'))).status, (await post(webhook_secret)).status]).toEqual([401, 200]);
  await eventually(async () => expect((await newestEvent()).status).toBe('processed'));
  okta.inject({ times: Infinity, reply: { status: 403, json: { errorSummary: okta.settings.apiToken } } });
  await post(webhook_secret);
  await eventually(async () => expect((await newestEvent()).error).toMatch(/403/));
  await call('GET', '/audit-log?limit=1000');
  expectNoLeak();
  expect(JSON.stringify(bridge.requests.map(({ body }) => body))).not.toContain(MARK);
});

it('has looked in every place, and finds a mark where there is one', async () => {
  const places = ['log', 'dynamodb PutItem', 's3 PutObject', 'sqs SendMessage', 'events PutEvents'];
  expect([...new Set(traces().map(({ where }) => where))]).toEqual(expect.arrayContaining(places));
  await call('POST', '/connections', { ...okta.connection, name: marked('name') });
  await eventually(() => expect(leaksIn(traces()).join()).toMatch(/reply to POST \/connections:.*dynamodb PutItem:/s));
});
