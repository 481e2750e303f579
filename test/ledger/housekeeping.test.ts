import { json } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { readConnection } from '../../shared/connections/store.ts';
import { readState } from '../../shared/ledger/state.ts';
import { documentText } from '../../shared/publishing/documents.ts';
import { DAY, HOUR, timestamp } from '../../shared/time.ts';
import { memoryApi } from '../support/memory-api.ts';
import { anotherInstance, memoryServices } from '../support/memory-services.ts';
import { before, oktaWorld } from '../support/okta-world.ts';

const IDS = Array.from({ length: 20 }, (_, index) => `u${index}`);

/** Records so large that a change to all of them goes to S3. History is kept for 10 days. */
async function largeRecords() {
  const fill = (org) => IDS.map((id) => org.createUser({ id, profile: { department: 'x'.repeat(3000) } }));
  const world = await oktaWorld({ fill, api: memoryApi(memoryServices({ retentionDays: 10 })) });
  const { services } = world.api;
  const coldServices = () => anotherInstance(services);
  const numbersIn = async (kind) =>
    (await services.table.query(`${kind}#${world.id}`)).map(({ value }) => value.number);
  return {
    ...world,
    services,
    coldServices,
    numbersIn,
    objects: async () => (await services.blobs.list('ledger/')).map(({ key }) => key),
    /** As a function that has nothing cached would answer. */
    coldGet: (path) => memoryApi(coldServices()).call('GET', `/connections/${world.id}${path}`),
    retitleAll(title) {
      for (const id of IDS) world.org.updateUser(id, { title });
      return world.sync();
    },
    async passDays(days: number) {
      world.clock.advance(days * DAY);
      await world.api.tick();
    },
  };
}

describe('folding', () => {
  it('makes a base once the layers pile up, and changes no present or past state', async () => {
    const world = await largeRecords();
    for (let round = 1; round <= 9; round++) {
      await world.api.tick();
      expect(await world.numbersIn('base')).toEqual([]);
      await world.retitleAll(`Title ${round}`);
    }
    const data = await world.data();
    await world.api.tick();
    expect(await world.numbersIn('base')).toEqual([9]);
    expect((await readState(world.coldServices(), world.id)).sets.get('users').levels).toHaveLength(1);
    expect((await world.coldGet('/data-snapshot')).body.data).toEqual(data);
    expect((await world.coldGet('/data-snapshot?revision=4')).body.data.users.u0.attributes.title).toBe('Title 4');
  });
});

describe('housekeeping', () => {
  it('keeps every state of the retention time, and removes older ones with their objects', async () => {
    const world = await largeRecords();
    await world.retitleAll('First');
    const firstObjects = await world.objects();
    await world.retitleAll('Second');
    await world.passDays(5);
    await world.retitleAll('Third');
    await world.passDays(4);
    expect(await world.numbersIn('revision')).toEqual([1, 2, 3]);

    await world.passDays(2);
    await world.passDays(1);
    expect(await world.numbersIn('revision')).toEqual([2, 3]);
    expect(firstObjects.length).toBeGreaterThan(0);
    expect((await world.objects()).filter((key) => firstObjects.includes(key))).toEqual([]);
    expect((await world.coldGet('/data-snapshot?revision=1')).body.code).toBe('revision_not_found');
    const atHorizon = await world.coldGet(`/data-snapshot?at=${timestamp(world.clock.now() - 10 * DAY)}`);
    expect(atHorizon.body.data.users.u0.attributes.title).toBe('Second');
    expect((await world.coldGet('/records/users/u0/history')).body.map(({ revision }) => revision)).toEqual([3]);
  });

  it('never removes the newest state, however old', async () => {
    const world = await largeRecords();
    await world.retitleAll('First');
    await world.hook(world.org.deactivateUser('u1'));
    const data = await world.data();
    for (const days of [400, 1, 1]) await world.passDays(days);
    expect((await world.coldGet('/data-snapshot')).body.data).toEqual(data);
    expect((await world.retitleAll('Second')).changed).toBe(19);
  });

  it('leaves a reader the objects of a state that expires while it reads', async () => {
    const world = await largeRecords();
    await world.retitleAll('First');
    await world.retitleAll('Second');
    const state = await readState(world.coldServices(), world.id);
    await world.passDays(11);
    await world.api.tick();
    expect(await world.numbersIn('revision')).toEqual([2]);
    const { users } = await json(documentText(state, await readConnection(world.services, world.id)));
    expect(Object.keys(users)).toHaveLength(20);
  });

  it('removes an orphaned object, but not one that may be about to be committed', async () => {
    const world = await largeRecords();
    const { blobs } = world.services;
    await blobs.put(`ledger/${world.id}/old/0.jsonl.gz`, Buffer.alloc(0));
    world.clock.advance(DAY - HOUR);
    await blobs.put(`ledger/${world.id}/new/0.jsonl.gz`, Buffer.alloc(0));
    world.clock.advance(HOUR);
    await world.api.tick();
    expect(await world.objects()).toEqual([`ledger/${world.id}/new/0.jsonl.gz`]);
  });

  it('keeps what a held run needs past the retention time', async () => {
    const world = await largeRecords();
    await world.retitleAll('First');
    for (const id of IDS.slice(0, 12)) world.org.deleteUser(id);
    const { run_id } = await world.sync();
    await world.hook(world.org.deactivateUser('u19'));
    await world.hook(world.org.updateUser('u18', { title: 'Newer' }));
    for (const days of [30, 1, 1]) await world.passDays(days);
    const cold = memoryApi(world.coldServices());
    expect((await cold.call('POST', `/connections/${world.id}/sync-runs/${run_id}/approve`)).body.status).toBe(
      'success',
    );
    const { users } = await cold.data(world.id);
    expect([Object.keys(users).length, users.u19, users.u18.attributes.title]).toEqual([7, undefined, 'Newer']);
  });

  it('still gives a history after it was cut off among the expired revisions', async () => {
    const world = await largeRecords();
    for (const title of ['First', 'Second', 'Third', 'Fourth']) await world.retitleAll(title);
    await world.passDays(9);
    await world.retitleAll('Fifth');
    const isRevision = (key) => key.partition.startsWith('revision#');
    before(world.services.table, 'delete', isRevision, () => Promise.reject(new Error('Throttled')), 2);
    await expect(world.passDays(2)).rejects.toThrow('Throttled');
    expect((await world.coldGet('/records/users/u0/history')).body.map(({ revision }) => revision)).toEqual([5]);
  });
});
