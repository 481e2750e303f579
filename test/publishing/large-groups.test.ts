import { expect, it } from 'vitest';
import { oktaGroupId, oktaUserId } from '../../local/doubles/okta/shapes.ts';
import { MINUTE, SECOND } from '../../shared/time.ts';
import { bridgedWorld, paths } from '../support/bridged-world.ts';
import { runMessage } from '../support/memory-api.ts';
import { anotherInstance } from '../support/memory-services.ts';
import { before, postHook } from '../support/okta-world.ts';

const EVERYONE = `PUT /groups/${oktaGroupId(0)}`;

/** Only the group of everybody is large, and its turns are 2.4 s apart. */
async function largeWorld() {
  const world = await bridgedWorld({ generate: { users: 12_000 } });
  const { org, hook, bridge, held, call } = world;
  return {
    ...world,
    leave: (user) => hook(org.deactivateUser(oktaUserId(user))),
    timesNamed: () => paths(bridge.updates).filter((path) => path === EVERYONE).length,
    dropRepeats() {
      const { messages } = world.api.services.queues;
      messages.splice(0, Infinity, ...messages.filter(({ message }) => message.type !== 'repeat'));
    },
    async expectCurrent() {
      await bridge.deliver();
      const { members } = (await call('GET', `/records/groups/${oktaGroupId(0)}`)).body;
      expect(held().groups[oktaGroupId(0)].members.length).toBe(members.length);
    },
  };
}

it('sends a large group at once, then merges the changes close behind, which hold up no other record', async () => {
  const { api, bridge, leave, timesNamed, held, data, status, dropRepeats } = await largeWorld();
  await leave(0);
  expect(paths(bridge.updates).slice(-2)).toEqual([EVERYONE, 'PUT /metadata']);
  await bridge.deliver();

  for (let user = 1; user <= 20; user++) await leave(user);
  expect(timesNamed()).toBe(0);
  await bridge.deliver();
  const withoutEveryone = ({ groups: { [oktaGroupId(0)]: _everyone, ...groups }, ...rest }) => ({ groups, ...rest });
  expect(withoutEveryone(held())).toEqual(withoutEveryone(await data()));
  expect(await status()).toMatchObject({ newest_revision: 22, last_published_revision: 2, delivered_revision: 2 });
  expect(api.services.queues.messages.filter(({ message }) => message.type === 'announce')).toHaveLength(1);

  dropRepeats();
  await api.drain({ advance: 5 * SECOND });
  expect(paths(bridge.updates)).toEqual([EVERYONE, 'PUT /metadata']);
  await bridge.deliver();
  expect(held()).toEqual(await data());
  expect(await status()).toMatchObject({ last_published_revision: 22, delivered_revision: 22 });
});

it('lets the next change take a waiting group along once it is its turn', async () => {
  const { api, org, hook, clock, bridge, leave, timesNamed, expectCurrent, dropRepeats } = await largeWorld();
  await leave(0);
  await bridge.deliver();
  await leave(1);
  clock.advance(3 * SECOND);
  await hook(org.updateUser(oktaUserId(2), { title: 'Lead' }));
  expect(timesNamed()).toBe(1);
  await expectCurrent();
  dropRepeats();
  await api.drain({ advance: 5 * SECOND });
  expect(bridge.updates).toEqual([]);
});

it('leaves a large group to the later repeat, and counts the change as delivered only then', async () => {
  const { api, bridge, leave, timesNamed, status, expectCurrent } = await largeWorld();
  await leave(0);
  const lost = paths(bridge.updates.splice(0));
  await api.drain({ advance: 10 * SECOND });
  expect(paths(bridge.updates)).toEqual(lost.filter((path) => path !== EVERYONE));
  await bridge.deliver();
  expect((await status()).delivered_revision).toBe(1);
  await api.drain({ advance: 5 * MINUTE });
  expect(timesNamed()).toBe(1);
  await expectCurrent();
  expect((await status()).delivered_revision).toBe(2);
});

it('sends a waiting group though its message is lost and the bridge fails once', async () => {
  const { api, clock, bridge, leave, expectCurrent } = await largeWorld();
  await leave(0);
  await bridge.deliver();
  await leave(1);
  api.services.queues.messages.length = 0;
  clock.advance(MINUTE);
  bridge.inject({ reply: { status: 503, json: {} } });
  await api.tick();
  clock.advance(MINUTE);
  await api.tick();
  await expectCurrent();
});

it('gives the turn to one of the instances that announce at once', async () => {
  const { api, org, connection, timesNamed, bridge, expectCurrent } = await largeWorld();
  for (let user = 0; user < 8; user++) await postHook(api, connection, org, org.deactivateUser(oktaUserId(user)));
  // Waits leave the clock alone, so that all fall within one turn.
  const clock = { ...api.services.clock, sleep: async () => {} };
  await Promise.all(
    api.services.queues.messages
      .splice(0)
      .map((message) => runMessage({ ...anotherInstance(api.services), clock }, message)),
  );
  expect(timesNamed()).toBe(1);
  await bridge.deliver();
  await api.drain({ advance: 5 * SECOND });
  await expectCurrent();
});

it('keeps a group waiting that changed while it was being sent', async () => {
  const { api, org, connection, bridge, leave, expectCurrent } = await largeWorld();
  const { queues } = api.services;
  await leave(0);
  await leave(1);
  // The repeat is queued once the bridge has the update, and before the outbox says so.
  before(
    queues,
    'send',
    (_queue, message) => message.type === 'repeat',
    async () => {
      await bridge.deliver();
      await postHook(api, connection, org, org.deactivateUser(oktaUserId(3)));
      await runMessage(anotherInstance(api.services), queues.messages.pop());
    },
  );
  api.services.clock.advance(3 * SECOND);
  await leave(2);
  await api.drain({ advance: 5 * SECOND });
  await expectCurrent();
});

it('repeats a group whose first announcement came only after its repeat was due', async () => {
  const { api, bridge, leave, timesNamed } = await largeWorld();
  const { messages } = api.services.queues;
  await leave(0);
  messages.length = 0;
  await leave(1);
  bridge.updates.length = 0;
  bridge.inject({ times: Infinity, reply: { status: 503, json: {} } });
  await api.drain({ advance: 59 * SECOND });
  bridge.clearFaults();
  await api.drain({ advance: MINUTE });
  expect(timesNamed()).toBe(2);
});

it('does not hold back a group that someone has left who keeps their account', async () => {
  const { org, hook, leave, timesNamed, expectCurrent } = await largeWorld();
  await leave(0);
  await leave(1);
  await hook(org.removeMember(oktaGroupId(0), oktaUserId(2)));
  expect(timesNamed()).toBe(2);
  await expectCurrent();
  await hook(org.addMember(oktaGroupId(0), oktaUserId(2)));
  expect(timesNamed()).toBe(0);
});
