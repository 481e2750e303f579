import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { startRestDouble } from '../../../local/doubles/rest/api.ts';
import { memoryApi } from '../../support/memory-api.ts';

const change = fc.record({
  id: fc.constantFrom('a', 'b', 'c', 'd', 'e/f', 'g', 'h'),
  state: fc.option(fc.record({ title: fc.constantFrom('Clerk', 'Lead', null), active: fc.boolean() })),
});
const rounds = fc.array(fc.array(change, { minLength: 1, maxLength: 6 }), { minLength: 2, maxLength: 4 });

test('after any series of changes, incremental syncs give what a fresh full sync gives', async () => {
  await fc.assert(fc.asyncProperty(rounds, fc.constantFrom('offset', 'page', 'cursor', 'link'), compare), {
    seed: 20260302,
    numRuns: 12,
  });
});

async function compare(series, paging) {
  const pipwell = await memoryApi();
  const api = await startRestDouble({ now: () => pipwell.services.clock.now() });
  const users = {
    path: '/users',
    record_path: 'data',
    paging,
    changed_since_parameter: 'since',
    deleted_field: 'deleted',
  };

  async function connect() {
    const { body } = await pipwell.call('POST', '/connections', {
      name: 'Staff',
      provider: 'rest',
      connection_type: 'hr',
      configuration: { endpoint: `${api.url}/v1`, collections: { users } },
      credentials: { api_key: api.apiKey },
    });
    return `/connections/${body.id}`;
  }

  async function sync(connection, mode) {
    const { run_id } = (await pipwell.call('POST', `${connection}/trigger-sync?mode=${mode}`)).body;
    await pipwell.drain();
    expect((await pipwell.call('GET', `${connection}/sync-runs/${run_id}`)).body).toMatchObject({
      status: 'success',
      mode,
    });
    return (await pipwell.call('GET', `${connection}/data-snapshot`)).body.data.users;
  }

  try {
    // Enough people stay that no round looks like a mass removal.
    for (let id = 0; id < 40; id += 1) api.put('users', { id });
    const followed = await connect();
    let kept = await sync(followed, 'full');
    for (const changes of series) {
      pipwell.services.clock.advance(600_000);
      for (const { id, state } of changes) {
        if (state) api.put('users', { id, ...state });
        else api.remove('users', id);
      }
      kept = await sync(followed, 'incremental');
    }
    expect(kept).toEqual(await sync(await connect(), 'full'));
  } finally {
    await api.close();
  }
}
