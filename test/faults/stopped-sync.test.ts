// One sync, stopped at each of its writes in turn. The scheduler alone must bring it to the end of an unbroken one.
import { expect, it } from 'vitest';
import { requestRun } from '../../shared/sync/runs.ts';
import { HOUR } from '../../shared/time.ts';
import { NO_TIME_TO_READ, World } from './world.ts';

async function syncStoppedAt(stop: number, fate: string, { mode, lambdaTime, isLarge }) {
  const world = await World.start({ isLarge });
  try {
    const { source } = world;
    await world.sync('full');
    const [users, groups] = [source.ids('users'), source.ids('groups')];
    source.writeUser(users[1], false);
    source.deleteUser(users[2]);
    source.set(`members/${groups[1]}/${source.writeUser()}`, true);
    source.writeGroup(groups[0]);
    world.services.queues.messages.length = 0;
    world.advance(HOUR);

    let writes = 0;
    await requestRun(world.services, world.connection, mode, 'manual');
    await world.work({ lambdaTime, fateOf: ({ isWrite }) => (isWrite && ++writes === stop ? fate : 'works') });
    await world.rest();
    await world.assertConverged();
    const { status, added, changed, removed, records_read } = (await world.runs())[0];
    const { metadata, ...records } = await world.api.data(world.id);
    const states = new Set(world.auditor.documents.map((document) => JSON.stringify(document)));
    return { writes, end: { status, added, changed, removed, records_read, records, states: states.size } };
  } finally {
    await world.close();
  }
}

it.each([
  {
    name: 'a full sync that hands over after every page',
    mode: 'full',
    lambdaTime: NO_TIME_TO_READ,
    fates: ['killed after'],
  },
  { name: 'a full sync', mode: 'full', isLarge: true, fates: ['killed before', 'times out'] },
  { name: 'an incremental sync', mode: 'incremental', fates: ['killed after'] },
])(
  'ends $name the same, wherever it is stopped',
  async (sync) => {
    const unbroken = await syncStoppedAt(0, 'works', sync);
    // Nothing, the first sync, and this one: no state in between.
    expect(unbroken.end).toMatchObject({ status: 'success', added: 1, removed: 2, states: 3 });
    expect(unbroken.writes).toBeGreaterThan(10);
    for (const fate of sync.fates) {
      for (let stop = 1; stop <= unbroken.writes; stop++) {
        expect((await syncStoppedAt(stop, fate, sync)).end, `${fate} at write ${stop}`).toEqual(unbroken.end);
      }
    }
  },
  300_000,
);
