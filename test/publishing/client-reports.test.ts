import { expect, it, onTestFinished } from 'vitest';
import { oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { MINUTE } from '../../shared/time.ts';
import { deskWorld } from '../correlation/world.ts';
import { startBridgeDouble } from '../support/bridge-double.ts';
import { bridgedWorld, paths } from '../support/bridged-world.ts';

const failsAna = ({ dst_path }) => dst_path.endsWith('/users/ana');

it('shows a client as failing until it has the record that it failed, and names that again each minute', async () => {
  const { api, bridge, hook, org, clock, status, held, data } = await bridgedWorld();
  await hook(org.deactivateUser('ana'));
  await hook(org.updateUser('bo', { title: 'Lead' }));
  await api.drain({ advance: 2 * MINUTE });
  await bridge.deliver(failsAna);
  expect(await status()).toMatchObject({ delivered_revision: 1, engines: [{ status: 'failing' }] });

  async function minute(fails?) {
    clock.advance(MINUTE);
    for (let probe = 0; probe < 2; probe++) await api.tick();
    await bridge.deliver();
    await api.drain();
    const named = paths(bridge.updates);
    await bridge.deliver(fails);
    return named;
  }
  const resent = ['PUT /users/ana', 'PATCH /users/ana', 'PUT /metadata'];
  expect([await minute(failsAna), await minute(), await minute()]).toEqual([resent, resent, []]);
  expect(await status()).toMatchObject({ delivered_revision: 3, engines: [{ status: 'current' }] });
  expect(held()).toEqual(await data());
});

it("does not take another client's success at the same address for the mending of a failed record", async () => {
  const { api, bridge, hook, org, status } = await bridgedWorld();
  await hook(org.deactivateUser('ana'));
  const [update] = bridge.updates.splice(0);
  await bridge.apply(update, failsAna);
  await bridge.apply(update);
  expect((await status()).engines).toMatchObject([{ status: 'failing', revision: 1 }]);
  await api.tick();
  await bridge.deliver();
  await api.drain();
  expect(paths(bridge.updates)).toContain('PUT /users/ana');
  await bridge.deliver();
  expect((await status()).engines).toMatchObject([{ status: 'current', revision: 2 }]);
});

it('does not count a reload that the bridge refused, and probes only those who hear reloads', async () => {
  const { api, bridge, held, data } = await bridgedWorld();
  bridge.engine.data = {};
  for (const isRefused of [true, false]) {
    await api.tick();
    expect(JSON.stringify(bridge.updates)).not.toContain(':incremental');
    await bridge.deliver();
    if (isRefused) bridge.inject({ reply: { status: 503, json: {} } });
    await api.drain();
  }
  await bridge.deliver();
  expect(held()).toEqual(await data());
});

it('reloads a client that failed very many records', async () => {
  const { api, bridge, sync, org, held, data } = await bridgedWorld({ generate: { users: 1500 } });
  for (let index = 0; index < 110; index++) org.updateUser(oktaUserId(index), { title: 'Lead' });
  await sync();
  api.services.queues.messages.length = 0;
  await bridge.deliver(() => true);
  await api.tick();
  await bridge.deliver();
  await api.drain();
  expect(paths(bridge.updates)).toEqual(['PUT ']);
  await bridge.deliver();
  expect(held()).toEqual(await data());
});

it('finds an engine that restarted empty, though record updates reach it, and reloads it', async () => {
  const { org, hook, bridge, held, data, api, status } = await bridgedWorld();
  bridge.engine.data = {};
  await hook(org.updateUser('bo', { title: 'Lead' }));
  await api.tick();
  await bridge.deliver();
  expect((await status()).engines).toMatchObject([{ status: 'failing', revision: null }]);
  await api.drain();
  await bridge.deliver();
  expect(held()).toEqual(await data());
  expect((await status()).engines).toMatchObject([
    { status: 'current', last_failure: { message: expect.stringContaining('restarted') } },
  ]);
});

it('does not show a client that failed a whole load as current until it has had one', async () => {
  const { org, hook, bridge, api, call, status } = await bridgedWorld();
  await call('POST', '/publish-to-policy-bridge');
  await bridge.deliver(() => true);
  api.services.queues.messages.length = 0;
  await hook(org.updateUser('bo', { title: 'Lead' }));
  await api.tick();
  await bridge.deliver();
  expect((await status()).engines).toMatchObject([{ status: 'failing', revision: 1 }]);
  await api.drain();
  await bridge.deliver();
  expect((await status()).engines).toMatchObject([{ status: 'current', revision: 2 }]);
});

it.each(['a record', 'a whole load'])('takes back a later success when %s is reported as failed', async (what) => {
  const { bridge, call, hook, org, status } = await bridgedWorld();
  await hook(org.deactivateUser('ana'));
  if (what === 'a whole load') await call('POST', '/publish-to-policy-bridge');
  const slow = bridge.updates.splice(0).at(-1);
  await hook(org.updateUser('bo', { title: 'Lead' }));
  await bridge.deliver();
  await bridge.apply(slow, () => true);
  expect(await status()).toMatchObject({
    delivered_revision: 1,
    engines: [{ status: 'failing', revisions_behind: 2 }],
  });
});

it('goes on reloading a client whose failed loads another client at its address has saved', async () => {
  const { api, bridge, call, clock, status } = await bridgedWorld();
  for (let load = 0; load < 2; load++) await call('POST', '/publish-to-policy-bridge');
  const loads = bridge.updates.splice(0);
  for (const load of loads) await bridge.apply(load, () => true);
  for (const load of loads) await bridge.apply(load);
  expect((await status()).engines).toMatchObject([{ status: 'failing' }]);

  api.services.queues.messages.length = 0;
  clock.advance(MINUTE);
  await api.tick();
  await bridge.deliver();
  await api.drain();
  expect(paths(bridge.updates)).toEqual(['PUT ']);
  await bridge.deliver();
  expect((await status()).engines).toMatchObject([{ status: 'current', revision: 1 }]);
});

it('does not take an empty fetch of a user who has gone for the removal that failed', async () => {
  const { api, bridge, hook, org, status, held } = await bridgedWorld();
  await hook(org.updateUser('ana', { title: 'Lead' }));
  const [earlier] = bridge.updates.splice(0);
  await hook(org.deactivateUser('ana'));
  await bridge.deliver(failsAna);
  await api.tick();
  await bridge.deliver();

  await bridge.apply(earlier);
  expect(held().users).toHaveProperty('ana');
  expect((await status()).engines).toMatchObject([{ status: 'failing', revision: 1 }]);
});

it('forgets a failed record once its collection is no longer published', async () => {
  const { directory, desk, instance, incidents, notify } = await deskWorld();
  const { api } = directory;
  const bridge = await startBridgeDouble(api);
  onTestFinished(() => bridge.close());
  const engines = async () => (await desk.call('GET', '/policy-bridge-status')).body.engines;
  await desk.call('POST', '/publish-to-policy-bridge');
  await bridge.deliver();
  instance.update('incident', incidents.ana, { priority: 2 });
  await notify(incidents.ana);
  await bridge.deliver(({ dst_path }) => dst_path.endsWith(incidents.ana));
  expect(await engines()).toMatchObject([{ status: 'failing' }]);

  const configuration = { ...desk.configuration, tables: [{ name: 'sys_user', columns: ['email'] }] };
  expect((await desk.call('PUT', '', { configuration })).status).toBe(200);
  await api.drain();
  await bridge.deliver();
  expect(await engines()).toMatchObject([{ status: 'current' }]);
});
