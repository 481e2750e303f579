import { expect, test } from 'vitest';
import { MODEL_KEY, startTenant } from '../discovery/harness.ts';

const PATH = '/settings/smart-cc';
const place = { llm_provider: 'custom', custom_api_url: 'https://llm.example/v1' };

async function withSetting() {
  const erp = await startTenant();
  const reply = await erp.call('PUT', PATH, { ...place, tenant_id: 'default', custom_api_key: MODEL_KEY });
  const keys = () =>
    [...erp.services.secrets.stored]
      .filter(([name]) => name.includes('/model/'))
      .map(([, one]) => Object.values(one)[0].apiKey);
  return { erp, reply, keys };
}

test('the key is in the secret store, and in no reply, item or audit entry', async () => {
  const { erp, reply, keys } = await withSetting();
  const read = await erp.call('GET', PATH);
  expect(read.body).toMatchObject({ ...place, tenant_id: 'default', has_api_key: true });
  expect(keys()).toEqual([MODEL_KEY]);
  const stored = [
    await erp.services.table.query('model#default'),
    await erp.services.auditTable.query('audit#default'),
  ];
  expect(JSON.stringify([reply, read, stored])).not.toContain(MODEL_KEY);
});

test.each([
  [{ model: 'other' }, [MODEL_KEY]],
  [{ custom_api_key: '' }, [MODEL_KEY]],
  [{ custom_api_key: null }, []],
  [{ custom_api_url: 'https://other.example', custom_api_key: ' new\n' }, ['new']],
])('after %j the stored keys are %j', async (change, expected) => {
  const { erp, keys } = await withSetting();
  expect((await erp.call('PUT', PATH, { ...place, ...change })).status).toBe(200);
  expect(keys()).toEqual(expected);
});

test.each([
  [{ custom_api_url: 'https://other.example/v1' }, 'custom_api_key'],
  [{ custom_api_url: 'http://llm.example/v1' }, 'custom_api_key'],
  [{ llm_provider: 'openai' }, 'custom_api_key'],
  [{ llm_provider: 'openai', custom_api_key: null }, 'custom_api_key'],
  [{ llm_provider: 'bedrock', custom_api_key: null }, 'custom_api_key'],
  [{ custom_api_key: 'two\nlines' }, 'custom_api_key'],
  [{ custom_api_url: undefined }, 'custom_api_url'],
  [{ custom_api_url: 'ftp://llm.example' }, 'custom_api_url'],
  [{ custom_api_url: 'https://me:secret@llm.example' }, 'custom_api_url'],
  [{ custom_api_url: 'https://llm.example?key=secret' }, 'custom_api_url'],
  [{ llm_provider: 'other' }, 'llm_provider'],
  [{ model: 'a/../../b' }, 'model'],
  [{ tenant_id: 'another' }, 'tenant_id'],
])('%j is refused for %s, and changes nothing', async (change, path) => {
  const { erp, reply, keys } = await withSetting();
  expect(await erp.call('PUT', PATH, { ...place, ...change })).toMatchObject({
    status: 422,
    body: { errors: [{ path }] },
  });
  expect((await erp.call('GET', PATH)).body).toEqual(reply.body);
  expect(keys()).toEqual([MODEL_KEY]);
});

test('of two changes at once, one is refused and leaves no key behind', async () => {
  const { erp, keys } = await withSetting();
  const replies = await Promise.all(['a', 'b'].map((key) => erp.call('PUT', PATH, { ...place, custom_api_key: key })));
  expect(replies.map(({ status }) => status).sort()).toEqual([200, 409]);
  expect(keys()).toHaveLength(1);
});

test('removing the setting removes its key', async () => {
  const { erp, keys } = await withSetting();
  expect((await erp.call('DELETE', PATH)).status).toBe(204);
  expect((await erp.call('GET', PATH)).body).toMatchObject({ llm_provider: null, has_api_key: false });
  expect(keys()).toEqual([]);
});
