import { describe, expect, it, vi } from 'vitest';
import { recordAudit } from '../../shared/audit/audit-log.ts';
import { DAY } from '../../shared/time.ts';
import { memoryApi } from '../support/memory-api.ts';
import { memoryServices } from '../support/memory-services.ts';
import { worldWithSampleCalls } from './sample-calls.ts';

describe('the audit log', () => {
  it('says who did what to which connection, and how it went', async () => {
    const world = await worldWithSampleCalls();
    const writer = await world.makeKey(['write']);
    await world.callRoute('PUT C', writer);
    await world.callRoute('POST C/webhook-events/{event_id}/replay', writer);
    await world.callRoute('POST C/sync-runs/{run_id}/approve', writer);
    await world.callRoute('GET /audit-log', writer);
    const { body } = await world.api.call('GET', `/audit-log?actor=key:${writer.key_id}`);
    expect(body.map(({ action, connection_id, outcome }) => [action, connection_id, outcome]).sort()).toEqual([
      ['access.denied', null, 'refused'],
      ['connection.update', world.id, 'success'],
      ['sync.approve', world.id, 'refused'],
      ['webhook.replay', world.id, 'success'],
    ]);
    const system = (await world.api.call('GET', '/audit-log?actor=system')).body;
    expect(system.map(({ action, details }) => [action, details.purpose])).toEqual(
      expect.arrayContaining([
        ['credential.use', 'sync'],
        ['credential.use', 'webhook'],
        ['sync.commit', undefined],
      ]),
    );
  });

  it('records a call that failed, and logs an entry that it cannot store', async () => {
    const world = await worldWithSampleCalls();
    const { table, auditTable, log } = world.api.services;
    vi.spyOn(table, 'put').mockRejectedValueOnce(new Error('Throttled'));
    expect((await world.callRoute('PUT C')).status).toBe(500);
    expect((await world.api.call('GET', '/audit-log?outcome=failed')).body).toMatchObject([
      { action: 'connection.update' },
    ]);
    vi.spyOn(auditTable, 'put').mockRejectedValueOnce(new Error('Throttled'));
    expect((await world.callRoute('PUT C')).status).toBe(200);
    expect(log.lines.at(-1)).toMatchObject({ level: 'error', entry: { action: 'connection.update' } });
  });

  async function fourDays() {
    const api = memoryApi(memoryServices({ now: Date.parse('2026-03-01T08:00:00Z') }));
    await api.call('GET', '/connections');
    for (const act of [
      { action: 'a', actor: 'ana', connectionId: 1, details: { run_id: 'r1' } },
      { action: 'b', actor: 'ana', connectionId: 2, outcome: 'refused' },
      { action: 'c', actor: 'bo', connectionId: 1 },
      { action: 'd', actor: 'ana', tenant: 'other' },
    ]) {
      api.services.clock.advance(DAY);
      await recordAudit(api.services, { tenant: 'default', ...act });
    }
    return api;
  }

  it.each([
    ['', ['c', 'b', 'a', 'api_key.register']],
    ['actor=ana', ['b', 'a']],
    ['action=b', ['b']],
    ['connection_id=1', ['c', 'a']],
    ['outcome=refused', ['b']],
    ['at=2026-03-03', ['b']],
    ['at=2026-03-03T08:00:00.000Z', ['b']],
    ['details=r1', ['a']],
    ['since=2026-03-03T08:00:00Z', ['c', 'b']],
    ['since=2026-03-02T00:00:00Z&until=2026-03-03T09:00:00%2B01:00', ['b', 'a']],
    ['actor=ana&connection_id=1', ['a']],
  ])('filters by "%s", newest first', async (query, actions) => {
    expect((await (await fourDays()).call('GET', `/audit-log?${query}`)).body.map(({ action }) => action)).toEqual(
      actions,
    );
  });

  it('keeps its filter from page to page', async () => {
    const api = await fourDays();
    const first = await api.call('GET', '/audit-log?connection_id=1&limit=1');
    const second = await api.call('GET', /<(.*)>; rel="next"/.exec(first.headers.get('link'))[1]);
    expect([first.body, second.body, second.headers.get('link')]).toMatchObject([
      [{ action: 'c' }],
      [{ action: 'a' }],
      null,
    ]);
  });
});
