import { createHmac } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { DAY, HOUR, MINUTE } from '../../shared/time.ts';
import { oktaWorld, postHook } from '../support/okta-world.ts';

async function syncedWorld() {
  const world = await oktaWorld();
  await world.sync();
  const post = (
    body,
    headers = { authorization: world.connection.webhook_secret },
    url = world.connection.webhook_url,
  ) => world.api.call('POST', url, body, { key: null, headers });
  return { ...world, post, events: async () => (await world.call('GET', '/webhook-events')).body };
}

describe('webhook intake', () => {
  it('takes the secret bare, after Bearer, or as an HMAC of the body', async () => {
    const { post, org, connection, events } = await syncedWorld();
    const body = JSON.stringify(org.hookBody());
    const secret = connection.webhook_secret;
    const signature = `sha256=${createHmac('sha256', secret).update(body).digest('hex')}`;
    for (const headers of [
      { authorization: secret },
      { authorization: `Bearer ${secret}` },
      { 'x-signature-256': signature },
    ]) {
      expect((await post(body, headers)).status).toBe(200);
    }
    expect((await post(`${body} `, { 'x-signature-256': signature })).status).toBe(401);
    expect(await events()).toHaveLength(3);
  });

  it('answers 401 and stores no event for any other proof', async () => {
    const { post, org, connection, events, api } = await syncedWorld();
    const { webhook_secret: secret, webhook_url: url } = connection;
    const attempts = [
      [{}, url],
      [{ authorization: 'wrong' }, url],
      [{ authorization: `Bearer ${api.services.secrets.stack.adminKey}` }, url],
      [{}, `${url}?secret=${secret}`],
      [{ authorization: secret }, url.replace(/1$/, '2')],
      [{ authorization: secret }, url.replace('okta', 'salesforce')],
    ];
    for (const [headers, target] of attempts) expect((await post(org.hookBody(), headers, target)).status).toBe(401);
    expect([await events(), api.services.queues.messages]).toEqual([[], []]);
  });

  it("answers Okta's verification", async () => {
    const { api, connection } = await syncedWorld();
    const headers = { authorization: connection.webhook_secret, 'x-okta-verification-challenge': 'V1' };
    expect((await api.call('GET', connection.webhook_url, undefined, { key: null, headers })).body).toEqual({
      verification: 'V1',
    });
  });

  it('records an unknown event type as ignored, and refuses a body that it cannot read', async () => {
    const { post, events } = await syncedWorld();
    expect((await post({ data: { events: [{ uuid: 'e', eventType: 'policy.rule.add', target: [] }] } })).status).toBe(
      200,
    );
    expect(await events()).toMatchObject([{ event_type: 'policy.rule.add', status: 'ignored' }]);
    expect((await post('{')).status).toBe(400);
    expect((await post(' '.repeat(2 ** 20 + 1))).status).toBe(413);
  });

  it('does not take a repeated uuid for a repeated event', async () => {
    const { post, org, api, data } = await syncedWorld();
    for (const department of ['Audit', 'Legal']) {
      org.updateUser('bo', { department });
      await post({
        data: { events: [{ uuid: 'bo', eventType: 'user.lifecycle.update', target: [{ id: 'bo', type: 'User' }] }] },
      });
      await api.drain();
      expect((await data()).users.bo.attributes.department).toBe(department);
    }
  });
});

describe('an event', () => {
  it('follows a user from creation to deletion', async () => {
    const { org, hook, data } = await syncedWorld();
    org.createUser({ id: 'di', profile: { managerId: 'ana@corp.example' } });
    await hook();
    expect((await data()).users.di).toMatchObject({ groups: [], attributes: { manager: 'ana' } });
    await hook(org.addMember('payments', 'di'));
    await hook(org.suspendUser('di'));
    expect((await data()).groups.payments.members).toEqual(['ana']);
    await hook(org.activateUser('di'));
    expect((await data()).groups.payments.members).toEqual(['ana', 'di']);
    await hook(org.removeMember('payments', 'di'));
    expect((await data()).users.di.groups).toEqual([]);
    await hook(org.deleteUser('di'));
    expect((await data()).users).not.toHaveProperty('di');
  });

  it("carries a group's new name, and its deletion, to its members and their roles", async () => {
    const { org, hook, data, call, sync } = await syncedWorld();
    await call('PUT', '/mappings', {
      mappings: { 'user.roles': { expression: '"Treasury" in record.groups ? ["payer"] : []' } },
    });
    await sync();
    await hook(org.updateGroup('payments', { name: 'Treasury' }));
    expect((await data()).users.ana).toMatchObject({ groups: ['Staff', 'Treasury'], roles: ['payer'] });
    await hook(org.deleteGroup('payments'));
    expect((await data()).users.ana).toMatchObject({ groups: ['Staff'], roles: [] });
  });

  it('learns of a group that no event announced', async () => {
    const { org, hook, data } = await syncedWorld();
    org.createGroup({ id: 'new', name: 'New' });
    await hook(org.updateUser('bo', { title: 'Lead' }), org.addMember('new', 'bo'));
    expect((await data()).users.bo.groups).toEqual(['New', 'Staff']);
  });

  it('is only a hint: a false deactivation removes nobody', async () => {
    const { org, hook, data } = await syncedWorld();
    const event = org.deactivateUser('bo');
    org.activateUser('bo');
    await hook(event);
    expect((await data()).users.bo.id).toBe('bo');
  });

  it('ends in the dead-letter queue if it keeps failing, holds up no other, and can be replayed', async () => {
    const { org, okta, hook, data, api, events, call } = await syncedWorld();
    okta.inject({ match: '/api/v1/users/ana', times: Infinity, reply: { status: 500, json: {} } });
    await hook(org.deactivateUser('ana'), org.deactivateUser('bo'));
    expect(Object.keys((await data()).users).sort()).toEqual(['ana', 'cy']);
    await api.drain({ advance: HOUR });
    const [, poison] = await events();
    expect(poison).toMatchObject({ status: 'failed', attempts: 7, error: expect.stringContaining('500') });
    expect(api.services.queues.messages).toMatchObject([
      { queue: 'eventDeadLetters', message: { eventId: poison.event_id } },
    ]);

    okta.clearFaults();
    expect((await call('POST', `/webhook-events/${poison.event_id}/replay`)).status).toBe(202);
    await api.drain();
    expect((await events())[1]).toMatchObject({ status: 'processed', revision: 3, error: null });
    expect(Object.keys((await data()).users)).toEqual(['cy']);
  });

  it('takes effect though its message was lost, and expires after 14 days', async () => {
    const { org, api, connection, clock, data, events } = await syncedWorld();
    await postHook(api, connection, org, org.deactivateUser('bo'));
    api.services.queues.messages.length = 0;
    clock.advance(2 * MINUTE);
    await api.tick();
    expect((await data()).users.bo).toBeUndefined();
    clock.advance(14 * DAY);
    expect(await events()).toEqual([]);
  });

  it('goes out to EventBridge with no attribute value', async () => {
    const { org, hook, api } = await syncedWorld();
    await hook(org.updateUser('bo', { department: 'Skunkworks' }));
    const { emitted } = api.services.events;
    expect(emitted.at(-1)).toMatchObject({ type: 'Data Changed', detail: { revision: 2, cause: { type: 'event' } } });
    expect(JSON.stringify(emitted)).not.toMatch(/Skunkworks|corp\.example/);
  });
});
