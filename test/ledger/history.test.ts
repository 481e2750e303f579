import { describe, expect, it } from 'vitest';
import { writeBase } from '../../shared/ledger/fold.ts';
import { readState } from '../../shared/ledger/state.ts';
import { HOUR, timestamp } from '../../shared/time.ts';
import { oktaWorld } from '../support/okta-world.ts';

/** Four revisions an hour apart: the first sync, Ana's move, her group's new name, and her deactivation. */
async function anasCareer() {
  const world = await oktaWorld();
  const { org, clock } = world;
  const causes = [];
  const moments = [];
  const bySync = async () => ({ type: 'sync', id: (await world.sync()).run_id });
  const byHook = async (event) => ({ type: 'event', id: (await world.hook(event)).body.event_ids[0] });
  for (const change of [
    bySync,
    () => byHook(org.updateUser('ana', { department: 'Audit', title: 'Controller' })),
    () => org.updateGroup('payments', { name: 'Treasury' }) && bySync(),
    () => byHook(org.deactivateUser('ana')),
  ]) {
    clock.advance(HOUR);
    causes.push(await change());
    const { metadata, ...records } = await world.data();
    moments.push({ at: Date.parse(metadata.last_updated), revision: metadata.revision, records });
  }
  return { ...world, causes, moments };
}

describe("a record's history", () => {
  it('lists its changes by attribute, newest first, each with its cause', async () => {
    const world = await anasCareer();
    const { body } = await world.call('GET', '/records/users/ana/history');
    expect(body.map(({ cause }) => cause)).toEqual(world.causes.toReversed());
    expect(body.map(({ action }) => action)).toEqual(['removed', 'changed', 'changed', 'added']);
    expect(body[0].changes).toContainEqual({ path: 'email', from: 'ana@corp.example', to: null });
    expect(body[1].changes).toEqual([{ path: 'groups', from: ['Payments', 'Staff'], to: ['Staff', 'Treasury'] }]);
    expect(body[2].changes.filter(({ path }) => path !== 'last_updated')).toEqual([
      { path: 'attributes.department', from: 'Finance', to: 'Audit' },
      { path: 'attributes.title', from: null, to: 'Controller' },
    ]);
    expect((await world.call('GET', '/record-history?collection=users&id=ana')).body).toEqual(body);
  });

  it("shows a leaver in the group's history, and nothing in a bystander's", async () => {
    const world = await anasCareer();
    const [newest] = (await world.call('GET', '/records/groups/staff/history')).body;
    expect(newest.changes).toEqual([{ path: 'members', from: ['ana', 'bo', 'cy'], to: ['bo', 'cy'] }]);
    expect((await world.call('GET', '/records/users/bo/history')).body).toMatchObject([{ action: 'added' }]);
    expect((await world.call('GET', '/records/users/nobody/history')).body).toEqual([]);
    expect((await world.call('GET', '/records/things/ana/history')).status).toBe(404);
  });

  it('is the same page by page, and after a fold', async () => {
    const world = await anasCareer();
    const whole = (await world.call('GET', '/records/users/ana/history')).body;
    await writeBase(world.api.services, await readState(world.api.services, world.id));
    const paged = [];
    for (let url = `/connections/${world.id}/records/users/ana/history?limit=1`; url; ) {
      const page = await world.api.call('GET', url);
      paged.push(...page.body);
      url = /<(.*)>/.exec(page.headers.get('link') ?? '')?.[1];
    }
    expect(paged).toEqual(whole);
  });
});

describe('a past state', () => {
  it('is found by its revision, and by any time from its commit until the next', async () => {
    const world = await anasCareer();
    for (const { at, revision, records } of world.moments) {
      for (const query of [`revision=${revision}`, `at=${timestamp(at)}`, `at=${timestamp(at + HOUR - 1)}`]) {
        const { metadata, ...found } = (await world.call('GET', `/data-snapshot?${query}`)).body.data;
        expect([metadata.revision, metadata.last_synced, found], query).toEqual([revision, undefined, records]);
      }
    }
  });

  it.each([
    ['revision=99', 404],
    ['at=2020-01-01T00:00:00Z', 404],
    ['revision=0', 422],
    ['at=yesterday', 422],
    ['revision=1&at=2020-01-01T00:00:00Z', 422],
  ])('is refused for %s', async (query, status) => {
    const world = await oktaWorld();
    await world.sync();
    expect((await world.call('GET', `/data-snapshot?${query}`)).status).toBe(status);
  });
});
