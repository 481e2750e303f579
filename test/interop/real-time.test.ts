// Webhooks into two real engines at once: one fed by OPAL, one that long-polls delta bundles.
import * as fc from 'fast-check';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { startOktaDouble } from '../../local/doubles/okta/double.ts';
import { oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { startDoubleServer } from '../../local/doubles/server.ts';
import { GROUP_POLICY, heldBy, stopAfterAll, untilCurrent, untilDecision } from '../support/engine-rig.ts';
import { eventually } from '../support/eventually.ts';
import { postHook, smallOrg } from '../support/okta-world.ts';
import { startOpa } from '../support/opa.ts';
import { startOpal } from '../support/opal.ts';
import { factsIn, fillOrg, NO_GUARD, orgChange, orgChanger, truthOf } from '../support/org-changes.ts';
import { startStack } from '../support/stack.ts';

const ODD_IDS = ['a/b', 'auth0|7', '100%', 'a%41', 'x~0y~1', 'two words', '山田', 'a?b#c&d+e', '12345'];

const keep = stopAfterAll();
const sources = {};
let stack;
let opal;
let pushed;
let pulled;

async function addSource(name, options, fill?) {
  const okta = await keep(startOktaDouble(options));
  fill?.(okta.org);
  const connection = await stack.connect({
    ...okta.connection,
    namespace: name,
    configuration: { ...okta.connection.configuration, ...NO_GUARD },
  });
  await stack.sync(connection.id);
  const status = async () => (await stack.call('GET', `/connections/${connection.id}/policy-bridge-status`)).body;
  sources[name] = {
    org: okta.org,
    connection,
    status,
    hook: (...events) => postHook(stack, connection, okta.org, ...events),
  };
}

const inBoth = (check) => Promise.all([pushed, pulled].map(check));

beforeAll(async () => {
  stack = await keep(startStack());
  opal = await keep(startOpal(stack));
  await addSource('small', {}, smallOrg);
  await addSource('random', {}, fillOrg);
  // Large enough that both channels get it by a redirect.
  await addSource('crowd', { generate: { users: 3000 } });
  pushed = await keep(startOpa({ policies: { authz: GROUP_POLICY } }));
  await opal.addClient(pushed);
  const { key } = (await stack.call('POST', '/api-keys', { name: 'OPA', scopes: ['data'] })).body;
  const config = (await stack.call('GET', '/opa/config?long_polling=true&deltas=true')).body;
  pulled = await keep(startOpa({ policies: { authz: GROUP_POLICY }, config, env: { PIPWELL_API_KEY: key } }));
  for (const { connection } of Object.values(sources)) await inBoth((opa) => untilCurrent(stack, opa, connection));
});

it('revokes on both channels, and shows that each engine has the revision', async () => {
  const { org, connection, hook, status } = sources.small;
  await hook(org.deactivateUser('ana'));
  await inBoth((opa) => untilDecision(opa, connection, 'ana', 'Payments', false));
  await eventually(async () => {
    const { newest_revision, delivered_revision, engines } = await status();
    expect([newest_revision, delivered_revision]).toEqual([2, 2]);
    expect(engines.map((engine) => `${engine.channel} ${engine.status}`).sort()).toEqual([
      'bundle current',
      'opal current',
    ]);
  });
  await inBoth((opa) => untilCurrent(stack, opa, connection));
});

it('carries odd ids intact, in and out', async () => {
  const { org, connection, hook } = sources.small;
  const idsIn = async (opa) => Object.keys((await heldBy(opa, connection)).users).sort();
  const seen = org.events.length;
  for (const [index, id] of ODD_IDS.entries()) org.createUser({ id, profile: { email: `odd${index}@corp.example` } });
  await hook(...org.events.slice(seen));
  await inBoth((opa) => eventually(async () => expect(await idsIn(opa)).toEqual([...ODD_IDS, 'bo', 'cy'].sort())));
  await hook(...ODD_IDS.map((id) => org.deactivateUser(id)));
  await inBoth((opa) => eventually(async () => expect(await idsIn(opa)).toEqual(['bo', 'cy'])));
  expect(pulled.output()).not.toMatch(/fail/i);
});

it('takes 200 webhooks at once', async () => {
  const { org, connection, hook } = sources.crowd;
  const leavers = Array.from({ length: 200 }, (_, index) => oktaUserId(index));
  const replies = await Promise.all(leavers.map((id) => hook(org.deactivateUser(id))));
  expect(replies.map(({ status }) => status)).toEqual(Array(200).fill(200));
  await eventually(async () => expect((await stack.data(connection.id)).metadata.user_count).toBe(2800), {
    timeout: 300_000,
    interval: 1000,
  });
  await inBoth((opa) => untilCurrent(stack, opa, connection, { timeout: 300_000, interval: 1000 }));
});

it('converges though webhooks and announcements are lost, doubled and reordered', async () => {
  const { org, connection, hook, status } = sources.random;
  const fates = await fc.sample(fc.constantFrom('arrives', 'twice', 'late', 'lost'), { seed: 7, numRuns: 400 });
  /** Stands between a sender and its receiver. What is late goes after the next one. */
  const unreliable = (deliver) => {
    const late = [];
    return async (message) => {
      const fate = fates.pop() ?? 'arrives';
      if (fate === 'late') late.push(message);
      else if (fate !== 'lost')
        for (const one of [message, ...late.splice(0), ...(fate === 'twice' ? [message] : [])]) await deliver(one);
    };
  };
  const post = (body) =>
    fetch(`${opal.url}/data/config`, { method: 'POST', headers: { 'content-type': 'application/json' }, body });
  const relay = unreliable(post);
  const proxy = await keep(
    startDoubleServer(async ({ method, body }) => {
      // A new bridge starts with whole loads, which would mend whatever is lost.
      if (method === 'POST' && !JSON.parse(body).id.startsWith('pipwell-whole-')) await relay(body);
      return { json: {} };
    }),
  );
  const { last_published_at } = await status();
  await stack.call('PUT', '/settings/policy-bridge', { url: proxy.url });
  onTestFinished(() => stack.call('PUT', '/settings/policy-bridge', { url: opal.url }));
  await eventually(async () => expect((await status()).last_published_at).not.toBe(last_published_at));

  const [change, send] = [orgChanger(org), unreliable(hook)];
  for (const [index, one] of (await fc.sample(orgChange, { seed: 7, numRuns: 40 })).entries()) {
    for (const event of change(one)) await send(event);
    if (index % 15 === 14) await stack.call('POST', `/connections/${connection.id}/trigger-sync`);
  }
  expect(fates.length).toBeLessThan(350);
  fates.length = 0;
  await stack.sync(connection.id, 'incremental');
  await inBoth((opa) =>
    eventually(async () => expect(factsIn(await heldBy(opa, connection))).toEqual(truthOf(org)), {
      timeout: 200_000,
      interval: 500,
    }),
  );
});

it('catches up after OPAL was down', async () => {
  const { org, connection, hook, status } = sources.small;
  await opal.stopServer();
  await hook(org.deactivateUser('bo'));
  await eventually(async () =>
    expect(await status()).toMatchObject({ bridge_reachable: false, last_error: expect.any(String) }),
  );
  await untilDecision(pulled, connection, 'bo', 'Staff', false);
  await opal.startServer();
  await untilCurrent(stack, pushed, connection, { timeout: 300_000 });
  await stack.tick();
  await eventually(async () => expect((await status()).last_error).toBeNull());
});

it('reloads an OPA that restarted empty, on the next tick', async () => {
  await pushed.restart();
  await stack.tick();
  for (const { connection } of Object.values(sources))
    await untilCurrent(stack, pushed, connection, { timeout: 200_000 });
  await eventually(async () => {
    const engine = (await sources.crowd.status()).engines.find(({ channel }) => channel === 'opal');
    expect(engine).toMatchObject({ status: 'current' });
  });
});

it("takes a deleted connection's data out of an engine that pulls bundles", async () => {
  const { connection } = sources.small;
  await stack.call('DELETE', `/connections/${connection.id}`);
  await inBoth((opa) => eventually(async () => expect(await heldBy(opa, connection)).toEqual({})));
});
