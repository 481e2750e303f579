// What speed and cost rest on, as counts of requests, writes and bytes. Times belong to `npm run bench`.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it, vi } from 'vitest';
import { oktaGroupId, oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { tick } from '../../shared/sync/scheduler.ts';
import { MINUTE } from '../../shared/time.ts';
import { memoryApi, runMessage } from '../support/memory-api.ts';
import { anotherInstance } from '../support/memory-services.ts';
import { before, oktaWorld, postHook } from '../support/okta-world.ts';

/** Another instance of the functions: the same stores, and caches of its own. Its waits leave the clock alone. */
function anotherApi({ services }) {
  const clock = { ...services.clock, sleep: () => nextTurn() };
  return memoryApi({ ...anotherInstance(services), clock });
}

it('builds a revision once for 100 engines, on whichever instances they land', async () => {
  const { api, id, sync } = await oktaWorld({ generate: { users: 2500 } });
  await sync();
  const put = vi.spyOn(api.services.blobs, 'put');
  const instances = Array.from({ length: 10 }, () => anotherApi(api));

  const replies = await Promise.all(
    Array.from({ length: 100 }, (_, engine) => instances[engine % 10].call('GET', `/connections/${id}/bundle.tar.gz`)),
  );

  expect(put).toHaveBeenCalledTimes(1);
  expect(replies.filter(({ bytes }) => bytes.equals(put.mock.calls[0][1]))).toHaveLength(100);
});

it.each([100, 2500])('asks the source twice and writes one small revision for a leaver among %i', async (users) => {
  const { api, okta, org, sync, hook } = await oktaWorld({ generate: { users } });
  await sync();
  const [putItem, putObject] = [vi.spyOn(api.services.table, 'put'), vi.spyOn(api.services.blobs, 'put')];
  okta.requests.length = 0;

  await hook(org.deactivateUser(oktaUserId(50)));

  const revisions = putItem.mock.calls.filter(([key]) => key.partition.startsWith('revision#'));
  expect(okta.count()).toBe(2);
  expect(putObject).not.toHaveBeenCalled();
  expect(revisions).toHaveLength(1);
  expect(JSON.stringify(revisions[0][1]).length).toBeLessThan(1024);
});

it("downloads a leaver's stored record while it waits for the source", async () => {
  const { api, okta, connection, org, sync } = await oktaWorld({ generate: { users: 300 } });
  await sync();
  const worker = anotherApi(api);
  okta.requests.length = 0;
  let requestsBefore;
  before(
    worker.services.blobs,
    'get',
    () => true,
    () => {
      requestsBefore = okta.count();
    },
  );
  await postHook(worker, connection, org, org.deactivateUser(oktaUserId(50)));
  await worker.drain();
  expect(requestsBefore).toBe(0);
});

it('commits a batch of webhooks with one read of the ledger each, and none between the commits', async () => {
  const { api, connection, org, sync } = await oktaWorld({ generate: { users: 100 } });
  await sync();
  const leavers = Array.from({ length: 10 }, (_, user) => org.deactivateUser(oktaUserId(user)));
  await postHook(api, connection, org, ...leavers);
  const { table, queues } = api.services;
  const [query, put] = [vi.spyOn(table, 'query'), vi.spyOn(table, 'put')];

  await Promise.all(queues.messages.splice(0).map((message) => runMessage(api.services, message)));

  expect(query.mock.calls.filter(([partition]) => partition.startsWith('revision#'))).toHaveLength(10);
  expect(put.mock.calls.filter(([key]) => key.partition.startsWith('revision#'))).toHaveLength(10);
  expect((await api.data(connection.id)).metadata.user_count).toBe(90);
});

it('follows 100 changed users and 10 changed groups in 13 requests', async () => {
  const { okta, org, sync } = await oktaWorld({ generate: { users: 1000 } });
  await sync();
  for (let user = 0; user < 100; user++) org.updateUser(oktaUserId(user), { title: 'Auditor' });
  for (let group = 1; group <= 10; group++) org.addMember(oktaGroupId(group), oktaUserId(group));
  okta.requests.length = 0;

  expect(await sync('incremental')).toMatchObject({ mode: 'incremental', changed: 100 });
  expect(okta.count()).toBe(13);
});

it("serves a group's members after later changes without reading the stored users again", async () => {
  const { api, id, org, sync, hook } = await oktaWorld({ generate: { users: 300 } });
  await sync();
  const [everyone, team] = [oktaGroupId(0), oktaGroupId(1)];
  const membersIn = async (instance, group) =>
    (await instance.call('GET', `/connections/${id}/records/groups/${group}`)).body.members;
  const atSource = (group) =>
    [...org.members(group)].flatMap(([, user]) => (user.status === 'ACTIVE' ? [user.id] : [])).sort();
  expect(await membersIn(api, team)).toEqual(atSource(team));

  const [leaver, mover, deleted] = atSource(team);
  org.createUser({ id: '00a-sorts-first', groups: [team] });
  await hook(org.events.at(-1), org.deactivateUser(leaver), org.removeMember(team, mover), org.deleteUser(deleted));

  const engine = anotherApi(api);
  const get = vi.spyOn(engine.services.blobs, 'get');
  for (const group of [everyone, team]) expect(await membersIn(engine, group)).toEqual(atSource(group));
  expect(get).not.toHaveBeenCalled();
});

it('queues 1,000 due connections in one tick, each in a message of its own and for one write', async () => {
  const api = memoryApi();
  const { services } = api;
  const source = { provider: 'okta', configuration: { domain: 'corp.okta.example' }, credentials: { api_token: 't' } };
  for (let index = 0; index < 1000; index++) {
    await api.connect({ ...source, namespace: `org${index}`, sync_enabled: true, sync_frequency: 60 });
  }
  services.clock.advance(MINUTE);
  const put = vi.spyOn(services.table, 'put');

  await tick(services);

  const runs = services.queues.messages.filter(({ message }) => message.type === 'run');
  expect(new Set(runs.map(({ message }) => message.connectionId)).size).toBe(1000);
  expect(runs.filter(({ delaySeconds }) => delaySeconds > 0)).toEqual([]);
  // One more notes the tick.
  expect(put).toHaveBeenCalledTimes(1001);
});
