import { expect, it } from 'vitest';
import { oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { MINUTE, SECOND } from '../../shared/time.ts';
import { bridgedWorld, paths } from '../support/bridged-world.ts';
import { runMessage } from '../support/memory-api.ts';
import { anotherInstance } from '../support/memory-services.ts';
import { before } from '../support/okta-world.ts';

/** Over 4 MB in few records. */
function largeOrg(org) {
  const title = 'x'.repeat(220_000);
  for (let index = 0; index < 20; index++) org.createUser({ id: `u${index}`, profile: { title } });
}

it('says a change again after 5 and 60 seconds', async () => {
  const { org, hook, bridge, api } = await bridgedWorld();
  await hook(org.updateUser('bo', { title: 'Lead' }));
  expect(api.services.queues.messages.map(({ delaySeconds }) => delaySeconds)).toEqual([5, 60]);
  await api.drain({ advance: MINUTE });
  expect(paths(bridge.updates).filter((path) => path === 'PUT /users/bo')).toHaveLength(3);
});

it('repeats a burst as one update, and names each key in it once', async () => {
  const { org, hook, bridge, api, clock } = await bridgedWorld();
  for (const id of ['ana', 'bo', 'ana', 'cy']) {
    await hook(org.updateUser(id, { title: `Since ${clock.now()}` }));
    clock.advance(500);
  }
  bridge.updates.length = 0;
  await api.drain({ advance: 2 * MINUTE });
  const once = ['PUT /users/ana', 'PUT /users/bo', 'PUT /users/cy', 'PUT /metadata'];
  expect(paths(bridge.updates)).toEqual([...once, ...once]);
});

it('spreads long repeats over seconds, one behind the other, each delivered with its last part', async () => {
  const { org, sync, bridge, api, status, held, data } = await bridgedWorld({ generate: { users: 300 } });
  async function retitle(first, count) {
    for (let index = first; index < first + count; index++) org.updateUser(oktaUserId(index), { title: 'Lead' });
    await sync();
  }
  await retitle(0, 45);
  await api.drain({ advance: 2000 });
  await retitle(100, 20);
  bridge.updates.length = 0;
  await api.drain({ advance: 1000 });
  const [entries, delivered] = [[], []];
  for (let second = 0; second < 7; second++) {
    await api.drain({ advance: 1000 });
    entries.push(paths(bridge.updates).length);
    await bridge.deliver();
    delivered.push((await status()).delivered_revision);
  }
  expect(entries).toEqual([10, 10, 10, 10, 16, 11, 0]);
  expect(delivered).toEqual([1, 1, 1, 1, 2, 3, 3]);
  expect(held()).toEqual(await data());
});

it('repeats a large load once, whatever a client at the same address has reported', async () => {
  const { api, call, bridge, hook, org } = await bridgedWorld({ fill: largeOrg });
  await call('POST', '/publish-to-policy-bridge');
  await hook(org.updateUser('u0', { department: 'After' }));
  await bridge.deliver();
  await api.drain({ advance: 50 * SECOND });
  expect(paths(bridge.updates.splice(0))).not.toContain('PUT ');
  await api.drain({ advance: 2 * MINUTE });
  expect(paths(bridge.updates).filter((path) => path === 'PUT ')).toHaveLength(1);
});

it('repeats large loads that went out together as one, also where the bridge refuses the first', async () => {
  const { api, call, bridge } = await bridgedWorld({ fill: largeOrg });
  for (let load = 0; load < 4; load++) await call('POST', '/publish-to-policy-bridge');
  bridge.updates.length = 0;
  bridge.inject({ reply: { status: 503, json: {} } });
  await api.drain({ advance: 3 * MINUTE });
  expect(paths(bridge.updates)).toEqual(['PUT ']);
});

it('repeats a burst of over 1,000 records by their keys', async () => {
  const { api, bridge, org, sync } = await bridgedWorld({ generate: { users: 8000 } });
  for (let round = 0; round < 3; round++) {
    for (let index = 0; index < 350; index++) org.updateUser(oktaUserId(round * 350 + index), { title: 'Lead' });
    await sync('incremental');
  }
  await api.drain({ advance: 10 * MINUTE });
  const users = paths(bridge.updates).filter((path) => path !== 'PUT /metadata');
  expect([users.length, new Set(users).size]).toEqual([3 * 1050, 1050]);
});

it.each(['a change', 'a whole load'])(
  'tries the repeats of %s again if the bridge refuses them, but not for ever',
  async (what) => {
    const { api, bridge, call, org, hook } = await bridgedWorld();
    const announce = () =>
      what === 'a change'
        ? hook(org.updateUser('bo', { title: String(org.events.length) }))
        : call('POST', '/publish-to-policy-bridge');
    const refusal = { times: Infinity, reply: { status: 503, json: {} } };
    await announce();
    const lost = paths(bridge.updates.splice(0));
    bridge.inject(refusal);
    await api.drain({ advance: 61 * SECOND });
    bridge.clearFaults();
    await api.drain({ advance: 10 * SECOND });
    expect(paths(bridge.updates)).toEqual(lost);

    await announce();
    bridge.inject(refusal);
    await api.drain({ advance: 10 * MINUTE });
    expect(api.services.queues.messages).toEqual([]);
  },
);

it('says a burst again once, though many instances take its messages at the same moment', async () => {
  const { api, bridge, org, hook, clock } = await bridgedWorld({ generate: { users: 100 } });
  for (let index = 0; index < 25; index++) await hook(org.updateUser(oktaUserId(index), { title: 'Lead' }));
  const firstRepeats = api.services.queues.messages.splice(0).filter(({ delaySeconds }) => delaySeconds === 5);
  bridge.updates.length = 0;
  clock.advance(5 * SECOND);
  await Promise.all(firstRepeats.map((message) => runMessage(anotherInstance(api.services), message)));
  await api.drain({ advance: MINUTE });
  expect(paths(bridge.updates)).toHaveLength(26);
});

it('finishes a repeat whose worker died after claiming it', async () => {
  const { api, bridge, org, hook, clock } = await bridgedWorld({ generate: { users: 100 } });
  const { queues } = api.services;
  for (let index = 0; index < 15; index++) await hook(org.updateUser(oktaUserId(index), { title: 'Lead' }));
  const [first, ...others] = queues.messages.splice(0).filter(({ delaySeconds }) => delaySeconds === 5);
  bridge.updates.length = 0;
  clock.advance(5 * SECOND);
  before(
    queues,
    'send',
    () => true,
    () => Promise.reject(new Error('Killed')),
  );
  await expect(runMessage(api.services, first)).rejects.toThrow('Killed');
  for (const message of [...others, first]) await runMessage(api.services, message);
  await api.drain({ advance: MINUTE });
  expect(new Set(paths(bridge.updates)).size).toBe(16);
});
